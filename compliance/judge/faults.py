"""A warehouse's faults as findings, so that their alarms live like any other."""

from compliance.contract import Finding, FindingKey, Status
from warehouse.models import Warehouse

MONITORING = "monitoring"


def read_faults(warehouse: Warehouse) -> tuple[dict[FindingKey, Finding], dict[FindingKey, str]]:
    """The findings, and the title of each."""
    findings, titles = {}, {}
    for fault in warehouse.faults.all():
        finding = Finding(
            rule=MONITORING,
            kind=MONITORING,
            status=Status.POSSIBLE,
            subject=(fault.key,),
            pallets=(),
            measured=None,
            limit=None,
            unit="",
            message=fault.message,
            remedy=fault.remedy,
            citation="",
        )
        findings[finding.key], titles[finding.key] = finding, fault.title
    return findings, titles
