import random

import pytest
from django.db import transaction

from compliance import judge
from tests.compliance.judge.conftest import Hall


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
