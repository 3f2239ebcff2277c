"""Generated requests, in process. No stage runs, so nothing that they configure is contacted."""

import pytest
import schemathesis
from django.core.wsgi import get_wsgi_application
from hypothesis import HealthCheck, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from tests.factories import make_user
from warehouse import tokens
from warehouse.models import ApiToken

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


@pytest.mark.django_db(transaction=True)
def test_the_routes_of_a_warehouse_answer_as_the_schema_says(hall):
    token = ApiToken(user=make_user("wms", hall, "officer"), name="WMS", scope="write")
    headers = {"Authorization": f"Bearer {tokens.issue(token)}"}
    schema = schemathesis.openapi.from_wsgi(
        "/api/v1/schema/", get_wsgi_application(), headers=headers
    )
    statuses = set()
    for operation in schema.include(path_regex=r"/warehouses/\{id\}/.").get_all_operations():

        @settings(max_examples=4, suppress_health_check=list(HealthCheck))
        @given(operation.ok().as_strategy())
        def call(case):
            case.path_parameters["id"] = hall.pk
            statuses.add(case.call_and_validate(headers=headers, checks=CHECKS).status_code)

        call()
    assert {200, 204, 400} <= statuses
