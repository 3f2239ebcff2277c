from compliance.models.alarms import Alarm
from compliance.models.judging import JudgeState
from compliance.models.rules import Rule

__all__ = [
    "Alarm",
    "JudgeState",
    "Rule",
]
