from compliance.models.alarms import Alarm, AlarmNote
from compliance.models.exemptions import Exemption
from compliance.models.judging import JudgeState
from compliance.models.reports import KeptReport, MonitoringGap, ReportSchedule
from compliance.models.reservations import Reservation
from compliance.models.rules import Rule

__all__ = [
    "Alarm",
    "AlarmNote",
    "Exemption",
    "JudgeState",
    "KeptReport",
    "MonitoringGap",
    "ReportSchedule",
    "Reservation",
    "Rule",
]
