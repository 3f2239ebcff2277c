"""A warehouse's faults as findings, so that their alarms live like any other."""

from compliance.contract import Finding, FindingKey, Status
from warehouse import rows
from warehouse.models import Fault, Warehouse

MONITORING = "monitoring"


def read_faults(warehouse: Warehouse) -> tuple[dict[FindingKey, Finding], dict[FindingKey, str]]:
    """The findings, and the title of each."""
    findings, titles = {}, {}
    names = ["key", "title", "message", "remedy"]
    for key, title, message, remedy in rows.select(Fault, names, warehouse=[warehouse.pk]):
        finding = Finding(
            rule=MONITORING,
            kind=MONITORING,
            status=Status.POSSIBLE,
            subject=(key,),
            pallets=(),
            measured=None,
            limit=None,
            unit="",
            message=message,
            remedy=remedy,
            citation="",
        )
        findings[finding.key], titles[finding.key] = finding, title
    return findings, titles
