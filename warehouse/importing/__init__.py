"""Bringing sheets in: previewed, all or nothing, and safe to repeat. Any app can add a kind."""

from warehouse.importing.base import Importer, Units
from warehouse.importing.job import Answers, Job
from warehouse.importing.parts import PartImporter
from warehouse.importing.plan import Plan

__all__ = ["Answers", "Importer", "Job", "PartImporter", "Plan", "Units"]
