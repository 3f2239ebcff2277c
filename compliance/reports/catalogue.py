"""Every report, in the order of the list of reports."""

from compliance.reports import brigade, hmis, period, quantities
from compliance.reports.report import Report

_ALL: list[Report] = [
    period.REPORT,
    quantities.REPORT,
    hmis.REPORT,
    brigade.REPORT,
]
REPORTS = {report.slug: report for report in _ALL}
