from django.db import models

from warehouse.models.access import User
from warehouse.models.site import Warehouse


class Job(models.Model):
    """Long work that a person asked for; see `warehouse.jobs`."""

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    UNFINISHED = (State.WAITING, State.RUNNING)

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="jobs")
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    title = models.CharField(max_length=200)
    function = models.CharField(max_length=200)
    parameters = models.JSONField()
    created_at = models.DateTimeField(auto_now_add=True)
    state = models.CharField(max_length=16, choices=State, default=State.WAITING, db_index=True)
    attempt = models.IntegerField(default=0)  # only the worker on the latest may write
    heard_at = models.DateTimeField(null=True)
    share = models.FloatField(default=0)
    note = models.CharField(max_length=200, blank=True)
    result = models.JSONField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title
