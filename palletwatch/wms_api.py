"""The routes by which a WMS sends and asks, under /api/v1/warehouses/<id>/."""

from django.urls import path

from compliance.api.put_away import QuestionRoutes, ReservationRoutes
from compliance.api.reconciliation import ReconciliationRoutes
from warehouse.api import inbound
from warehouse.api.stock import StockRoutes

urlpatterns = [
    *(path(f"inbound/{name}/", view) for name, view in inbound.VIEWS.items()),
    path("stock/", StockRoutes.as_view({"get": "stock"})),
    path("put-away/", QuestionRoutes.as_view({"post": "answer"})),
    path("reservations/", ReservationRoutes.as_view({"get": "standing", "post": "reserve"})),
    path("reservations/<int:reservation>/", ReservationRoutes.as_view({"delete": "release"})),
    path("reconciliation/", ReconciliationRoutes.as_view({"post": "compare"})),
]
