import random
from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from compliance import judge
from compliance.services import acknowledge
from tests.compliance.judge.conftest import Hall
from tests.factories import make_exemption, make_user


@pytest.mark.parametrize("workers", [1, 3, 1000])
def test_alarms_do_not_depend_on_which_worker_judges(transactional_db, monkeypatch, workers):
    with transaction.atomic():
        hall = Hall()
    memories, chance = [{} for _ in range(workers)], random.Random(7)
    for second in range(80):
        with transaction.atomic():
            hall.see(40 if second // 10 % 2 else 10, at_s=second)
        if chance.random() < 0.5 or second == 79:
            monkeypatch.setattr(judge, "_worlds", chance.choice(memories))
            hall.judge()
    assert hall.transitions() == ["opened", "cleared"] + ["recurred", "opened", "cleared"] * 3


@pytest.fixture
def streaming(transactional_db):
    """An open alarm, and a step that moves its pallet and judges 0.05 s after the last."""
    with transaction.atomic():
        hall = Hall()
        hall.see(10, at_s=0)
        hall.see(10, at_s=2)
    hall.judge()

    def step(gap_ft):
        with transaction.atomic():
            hall.see(gap_ft, at_s=hall.now_s - hall.start_s + 0.05)
        hall.judge()
        (alarm,) = hall.active()
        return alarm

    return hall, step


def test_workers_in_quick_turns_keep_the_figures_true(streaming, monkeypatch):
    _, step = streaming
    memories, chance = [{}, {}], random.Random(1)
    for _ in range(40):
        monkeypatch.setattr(judge, "_worlds", chance.choice(memories))
        gap_ft = chance.choice([8, 12])
        assert float(step(gap_ft).measured) == pytest.approx(gap_ft, abs=0.01)


def test_the_very_next_pass_sees_what_people_did_and_what_expired(streaming, monkeypatch):
    hall, step = streaming
    kim = make_user("kim", hall.warehouse, "officer")
    acknowledge(step(11), kim, "Looking")
    assert step(12).state == "acknowledged"
    make_exemption(
        hall.warehouse, kim, pallets=["ACID"], rule=hall.warehouse.rules.get(pk=step(11).rule_id)
    )
    assert [step(gap_ft).state for gap_ft in (11, 12, 11)] == ["suppressed"] * 3
    later = timezone.now() + timedelta(days=2)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert step(12).state == "open"
