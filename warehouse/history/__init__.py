"""A warehouse as it was: things from the audit trail, and places from their history."""

from warehouse.history.moments import Moment, first_time
from warehouse.history.places import PastPlace, places_at
from warehouse.history.stock import Stock, stock_at

__all__ = ["Moment", "PastPlace", "Stock", "first_time", "places_at", "stock_at"]
