import json
import threading
import time

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from benchmarks.decoders import make, sample, usual_kind
from hardware import listeners, replay
from hardware.contract import drivers
from hardware.drain import drain
from hardware.models import Capture, Connection, InboxBatch
from palletwatch import health
from tests.factories import bind_tag, make_installation, make_pallet, make_user, make_warehouse
from tests.warehouse.pages.browsing import send, signed_in
from warehouse.models import Whereabouts

LOG = "POS,0,0E21,1.00,2.00,0.50,90,x01\r\nPOS,0,0E21,1.10,2.00,0.50,90,x01\r\n"


def timed(*times_s):
    lines = (json.dumps({"tag": "T", "x": 3, "y": 4, "time": at_s}) for at_s in times_s)
    return "\n".join(lines).encode()


def played(name, capture, monkeypatch):
    chunks, pauses_s = [], []
    monkeypatch.setattr(replay.Replay, "_wait", lambda _, s, stop: pauses_s.append(s) or True)
    replay.Replay(capture, make(name), 4, {}, chunks.extend, print).run(threading.Event())
    return [chunk.data for chunk in chunks if chunk.data], [s for s in pauses_s if s]


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_log_without_times_is_played_as_it_is_at_the_rate(encoding, monkeypatch):
    messages, pauses_s = played("dwm1001", LOG.encode(encoding), monkeypatch)
    assert (b"".join(messages), pauses_s) == (LOG.encode(), [0.25, 0.25])


def test_old_times_set_the_pace_and_become_todays(monkeypatch):
    began_s = time.time()
    capture = timed(1e9, 1e9 + 2, 1e9 + 1, 1e9 + 3, 4e9, 1e9 + 4, 1e9 + 5)
    messages, pauses_s = played("json", capture, monkeypatch)
    assert pauses_s == [2, 1, replay.LONGEST_PAUSE_S, 1]
    assert [json.loads(message)["time"] >= began_s - 0.001 for message in messages] == [True] * 7


@pytest.mark.parametrize("name", drivers.loaded)
def test_every_drivers_capture_replays_to_the_same_readings(name, monkeypatch):
    def decoded(messages):
        driver = make(name)
        pieces = [*map(driver.feed, messages), driver.finish()]
        return [reading for piece in pieces for reading in (*piece.readings, *piece.reports)]

    sent = [instant.data for instant in sample(name, usual_kind(name), 3)]
    began_s = time.time()
    again = decoded(played(name, b"".join(sent), monkeypatch)[0])
    assert again
    assert [repr(r._replace(time_s=0)) for r in again] == [
        repr(r._replace(time_s=0)) for r in decoded(sent)
    ]
    assert not any(reading.time_s < began_s - 1 for reading in again)


@pytest.fixture
def upload(db):
    installation = make_installation(make_warehouse())
    boss = signed_in(make_user("boss", installation.warehouse, "administrator"))

    def post(data):
        url = f"/w/{installation.warehouse_id}/connections/add/?kind=json"
        values = {"name": "Tape", "installation": installation.pk, "transport": "replay"}
        file = "" if data is None else SimpleUploadedFile("day.jsonl", data)
        return send(boss, url, capture_file=file, **values)

    return post


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "Choose the file"),
        (b"", "file is empty"),
        (LOG.encode(), "finds no reading"),
        (b" " * (replay.MAX_CAPTURE_BYTES + 1), "at most 8 MiB. Split"),
    ],
    ids=["none", "empty", "another format", "too large"],
)
def test_an_unusable_capture_is_refused(upload, data, message):
    assert message in upload(data).text
    assert not Connection.objects.exists()


def test_an_upload_moves_a_pallet_once_and_is_marked_as_not_live(upload, monkeypatch):
    assert upload(timed(1e9, 1e9 + 0.1)).status_code == 302
    link = Connection.objects.get()
    hall = link.installation.warehouse
    bind_tag(make_pallet(hall, "P"), "T")
    monkeypatch.setattr(listeners.db.connection, "close", lambda: None)
    stop = threading.Event()
    stop.wait = lambda wait_s=0: time.sleep(wait_s)  # return, rather than idle, at the end
    for _ in range(2):
        listeners._read(link, stop)
    assert InboxBatch.objects.exclude(data=b"").count() == 2
    drain(link.installation_id)
    place = Whereabouts.objects.get()
    assert (place.x_m, place.y_m) == pytest.approx((3, 4))
    assert "not live data" in health.problems([hall.pk])[0].text
    link.enabled = False
    link.save()
    assert not Capture.objects.get().played
    assert "not live data" not in str(health.problems([hall.pk]))
