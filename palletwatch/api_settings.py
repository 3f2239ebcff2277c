REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "warehouse.api.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["warehouse.api.authentication.WithinScope"],
    "DEFAULT_PARSER_CLASSES": ["warehouse.api.parsing.ObjectParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["warehouse.api.filters.StrictFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "warehouse.api.paging.Paging",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "warehouse.api.schema.Schema",
    "EXCEPTION_HANDLER": "warehouse.api.errors.answer",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
    "UNICODE_JSON": False,  # an error may quote input that has no UTF-8 form
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Palletwatch API",
    "VERSION": "1",
    "DESCRIPTION": (
        "Send `Authorization: Bearer <token>`. Lengths are in metres and times in UTC; amounts are"
        " exact decimals in the unit beside them. An empty list of alarms is not an all clear:"
        " ask the warehouse's `status`.\n\n"
        "**For a WMS**, with a token from [API tokens](/tokens/). The routes are below, under"
        " *warehouses* and *events*.\n\n"
        "1. POST its materials to `warehouses/{id}/inbound/materials/`, and each arrival to"
        " `warehouses/{id}/inbound/receipts/`.\n"
        "2. Ask where a pallet may go at `warehouses/{id}/put-away/`, and report the move to"
        " `warehouses/{id}/inbound/moves/`.\n"
        "3. GET `events/?after=0`. Keep the last `sequence`, and give it as `after` next time.\n"
        "4. After a break, send again whatever had no answer: an `id` is applied only once."
    ),
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "AlarmStateEnum": "compliance.models.Alarm.State",
        "AlarmStatusEnum": "compliance.models.Alarm.Status",
        "ReviewKindEnum": "tracking.models.Review.Kind",
        "VehicleReportKindEnum": "tracking.models.VehicleReport.Kind",
        "MaterialStateEnum": "warehouse.models.materials.Material.State",
    },
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": REST_FRAMEWORK["DEFAULT_PERMISSION_CLASSES"],
}
