import time
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from compliance.judge import judge
from compliance.models import JudgeState
from hardware import inbox
from hardware.drain import drain
from hardware.serial_line import Chunk
from palletwatch.environment import read
from tests import factories as make
from tests.deploy.compose import DOCKER
from warehouse import models, tokens

pytestmark = pytest.mark.django_db

TOKEN = "sixteen-or-more-characters"


@pytest.fixture(autouse=True)
def _token(settings):
    settings.ENVIRONMENT = read({"PALLETWATCH_METRICS_TOKEN": TOKEN})


def get(client, token=TOKEN):
    return client.get("/metrics", headers={"Authorization": f"Bearer {token}"})


def scrape(client, hall):
    return {
        (each.name.removeprefix("palletwatch_"), *filter(str.isalpha, each.labels.values())): (
            each.value
        )
        for family in text_string_to_metric_families(get(client).text)
        for each in family.samples
        if each.labels["warehouse"] == str(hall.pk)
    }


def test_figures_follow_the_pipeline_and_stay_with_their_warehouse(client):
    hall, other = make.make_warehouse("Secret hall", on_delay_s=0), make.make_warehouse("Other")
    make.make_pallet(hall, "ACID", "acid", at=(5, 10))
    make.make_pallet(hall, "BASE", "base", at=(6.5, 10))
    make.bind_tag(make.make_pallet(hall, "FAR", "acid", at=(30, 10)), "T1")
    installation = make.make_installation(hall)
    link = make.make_connection(installation, driver="json")
    data = b'{"tag":"T1","x":30,"y":10}\n{"tag":"T1","x":30}\n{"tag":"T1"}\n'
    inbox.receive(link, [Chunk(time.time() - 40, data)])
    before = scrape(client, hall)
    assert 40 <= before["backlog_seconds",] < 70
    assert (before["judge_lag_seconds",], before["stalled",]) == (float("inf"), 1)

    drain(installation.pk)
    judge(hall.pk)
    long_ago = timezone.now() - timedelta(seconds=300)
    JudgeState.objects.update(judged_at=long_ago)
    for state in ("waiting", "waiting", "failed", "delivered"):
        hall.deliveries.create(state=state, created_at=long_ago)
    hall.jobs.create(parameters={}, state="running")
    after = scrape(client, hall)
    assert (after["readings_accepted_total",], after["readings_rejected_total",]) == (1, 2)
    assert after["backlog_seconds",] == 0
    assert 300 <= after["judge_lag_seconds",] < 330
    assert 300 <= after["outbox_wait_seconds",] < 330
    assert after["alarms_active", "violation"] == 1
    assert after["alarms_outstanding", "open"] == hall.alarms.active().count()
    assert (after["outbox_messages", "waiting"], after["outbox_messages", "failed"]) == (2, 1)
    assert (after["jobs", "running"], after["jobs", "waiting"]) == (1, 0)
    others = {key[0] for key, value in scrape(client, other).items() if value}
    assert others == {"judge_lag_seconds", "stalled", "health_problems"}
    assert "Secret" not in get(client).text


def test_only_the_operators_token_opens_them(client, settings):
    user = models.User.objects.create_superuser("admin", "a long phrase")
    client.force_login(user)
    own = tokens.issue(models.ApiToken(user=user, name="Mine", scope="write"))
    assert client.get("/metrics").status_code == 401
    assert {get(client, each).status_code for each in (own, TOKEN[:-1], "", "é")} == {401}
    assert get(client).status_code == 200
    settings.ENVIRONMENT = read({})
    assert get(client, "").status_code == 404


def test_more_warehouses_cost_no_more_queries(client):
    counts = []
    for names in ("A", "BCD"):
        for name in names:
            make.make_connection(make.make_installation(make.make_warehouse(name)))
        with CaptureQueriesContext(connection) as queries:
            assert get(client).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_each_is_documented(client):
    manual = (DOCKER.parent / "docs/reference/deploying.md").read_text()
    names = [line.split()[2] for line in get(client).text.splitlines() if "# TYPE" in line]
    assert names
    assert [name for name in names if f"`{name.removeprefix('palletwatch_')}`" not in manual] == []
