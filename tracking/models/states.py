from django.db import models

from tracking.models.installations import Installation
from tracking.models.tags import Tag


class FilterState(models.Model):
    """An installation's filter between two batches."""

    installation = models.OneToOneField(
        Installation, models.CASCADE, primary_key=True, related_name="filter_state"
    )
    setup = models.CharField(max_length=64)  # a hash of the site and settings it was learnt on
    stamp = models.UUIDField(null=True)  # new at each save: tells a worker if its copy is current
    passes = models.BigIntegerField(default=0)
    shared = models.BinaryField(default=b"")
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Filter of {self.installation}"


class JournalEntry(models.Model):
    """The readings of one pass, while some are in no saved state; see `tracking.memory`."""

    installation = models.ForeignKey(
        Installation, models.CASCADE, related_name="journal", db_index=False
    )
    number = models.BigIntegerField()  # of the pass
    follows = models.UUIDField(null=True)  # the filter's stamp before it
    readings = models.BinaryField()  # READING rows
    saved_tags = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_entry_a_pass", fields=["installation", "number"])
        ]

    def __str__(self) -> str:
        return f"Pass {self.number} of {self.installation}"


class BeaconWatch(models.Model):
    """All of an installation's beacons in one row; see `tracking.beacon_watch`."""

    installation = models.OneToOneField(
        Installation, models.CASCADE, primary_key=True, related_name="beacon_watch"
    )
    pulses = models.BinaryField(default=b"")  # PULSE rows, by the beacon's id
    layout = models.CharField(max_length=64)  # a hash of the places that the rest was learnt on
    window_s = models.FloatField(default=0)  # when the gathering of `pending` began
    pending = models.BinaryField(default=b"")  # READING rows
    rounds = models.BinaryField(default=b"")  # ROUND rows
    has_news = models.BooleanField(default=False)  # there are rounds since the last check
    checked_s = models.FloatField(default=0)
    misplaced = models.JSONField(default=list)  # the fields of Misplaced, with the beacon's id

    def __str__(self) -> str:
        return f"Beacons of {self.installation}"


class TagState(models.Model):
    """What one installation knows of one tag."""

    installation = models.ForeignKey(Installation, models.CASCADE, related_name="tag_states")
    tag = models.ForeignKey(Tag, models.CASCADE, related_name="states")
    heard_at = models.DateTimeField()
    state = models.BinaryField()
    saved_in_pass = models.BigIntegerField(default=0)  # later readings are in the journal
    # With `heard_at`, the fields of `tracking.pulses.PULSE`.
    rate_since_s = models.FloatField(default=0)
    rate_counted = models.BigIntegerField(default=0)
    rate_hz = models.FloatField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_state_for_a_tag", fields=["installation", "tag"])
        ]

    def __str__(self) -> str:
        return f"{self.tag} in {self.installation}"
