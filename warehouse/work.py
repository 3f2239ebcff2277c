"""How an app says "there is work" without knowing whether a thread or Celery will do it."""

from django.dispatch import Signal

from warehouse.commits import after_commit

waiting = Signal()


def request(stage: str, key: int) -> bool:
    """Ask for a stage to run once the transaction commits. The sweep makes up for a lost call.

    Returns whether this is the transaction's first such request.
    """
    return after_commit(_announce, stage, key)


def _announce(stage: str, key: int) -> None:
    waiting.send(None, stage=stage, key=key)
