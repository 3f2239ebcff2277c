"""Every report, in the order of the list of reports."""

from compliance.reports.report import Report

_ALL: list[Report] = []
REPORTS = {report.slug: report for report in _ALL}
