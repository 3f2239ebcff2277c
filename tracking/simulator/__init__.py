"""A seeded simulation of things that move, and of what a sensor measures of them."""

from tracking.simulator.ranging import RangeSensor
from tracking.simulator.routes import Route

__all__ = ["RangeSensor", "Route"]
