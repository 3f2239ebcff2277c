"""Every report, in the order of the list of reports."""

from compliance.reports import brigade, hmis, incident, period, quantities, tier_two
from compliance.reports.report import Report

_ALL: list[Report] = [
    period.REPORT,
    quantities.REPORT,
    hmis.REPORT,
    brigade.REPORT,
    tier_two.REPORT,
    incident.REPORT,
]
REPORTS = {report.slug: report for report in _ALL}
