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
        " ask the warehouse's `status`."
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
