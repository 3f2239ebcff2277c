from django.db import models

from warehouse.models import Warehouse


class JudgeState(models.Model):
    """How far a warehouse has been judged, and what the judge must remember."""

    warehouse = models.OneToOneField(
        Warehouse, models.CASCADE, primary_key=True, related_name="judge_state"
    )
    last_change_id = models.BigIntegerField(default=0)
    judged_at = models.DateTimeField(null=True)  # the last time that it had caught up
    timers = models.JSONField(default=dict)
    # rule, name, measured, limit, unit and uncounted for each quantity limit; amounts as text.
    gauges = models.JSONField(default=list)
    failures = models.JSONField(default=dict)  # rule name: what went wrong

    def __str__(self) -> str:
        return f"{self.warehouse} at change {self.last_change_id}"
