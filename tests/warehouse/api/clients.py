"""Callers of the API, each with a real token."""

from rest_framework.test import APIClient

from tests.factories import make_user
from warehouse import tokens
from warehouse.models import ApiToken, User


class Client(APIClient):
    """Takes paths below /api/v1/."""

    def __init__(self, secret=None):
        super().__init__(enforce_csrf_checks=True)
        if secret:
            self.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")

    def generic(self, method, path, *arguments, **options):
        path = path if path.startswith("/") or "://" in path else f"/api/v1/{path}"
        return super().generic(method, path, *arguments, **options)

    def listed(self, route, field="id", **filters):
        response = self.get(f"{route}/", filters)
        assert response.status_code == 200, response.content
        return [row[field] for row in response.json()["results"]]

    def made(self, route, **values):
        response = self.post(f"{route}/", values)
        assert response.status_code == 201, response.content
        return response.json()


def client_of(user, scope="write", **values):
    return Client(tokens.issue(ApiToken(user=user, name="WMS", scope=scope, **values)))


def member(warehouse, role, scope="write"):
    return client_of(make_user(f"{role}{User.objects.count()}", warehouse, role), scope)


def site_administrator(**values):
    return client_of(make_user("root", is_superuser=True), **values)


def refused(response):
    """The fields that a 400 names."""
    assert response.status_code == 400, response.content
    return list(response.json())
