"""Run in a site made from the released demo: carry an acid to the bases, and say what came."""

import json
import math
import time
from datetime import UTC, datetime

from django.db import DatabaseError, connection, transaction
from django.utils import timezone

from palletwatch.startup import migrate, start_django
from tests.keeping.sites import PASSWORD, RELEASED_UNTIL, TOKEN

ACID, TAG, TARGET_M = "095212340000041016", "T001", (55.0, 13.0, 1.2)


def is_refused(statement):
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(statement)
    except DatabaseError as error:
        return "append-only" in str(error)
    return False


def main():
    now_s = RELEASED_UNTIL.timestamp() + 600
    time.time = lambda: now_s
    timezone.now = lambda: datetime.fromtimestamp(now_s, UTC)
    start_django()
    migrate()
    from django.test import Client

    from compliance import judge, verification
    from compliance.models import Alarm
    from hardware import drain, inbox
    from hardware.models import Connection
    from hardware.serial_line import Chunk
    from palletwatch import retention
    from tracking.models import Beacon
    from warehouse.models import Pallet, PastWhereabouts, User, Whereabouts

    history = PastWhereabouts.objects.filter(observed_at__lt=RELEASED_UNTIL)
    gateway = Connection.objects.get(driver="json")
    beacons = Beacon.objects.values_list("name", "x_m", "y_m", "z_m")
    ranges = sorted((math.dist(place, TARGET_M), name) for name, *place in beacons)[:6]
    for _ in range(12):
        now_s += 1
        readings = [{"tag": TAG, "beacon": name, "range": m, "time": now_s} for m, name in ranges]
        inbox.receive(gateway, [Chunk(now_s, json.dumps(readings).encode())])
        drain.drain(gateway.installation_id)
        judge.judge(1)
    where = Whereabouts.objects.get(pallet__code=ACID)
    alarms = Alarm.objects.active().filter(kind="separation", status="violation")
    client = Client(headers={"Authorization": f"Bearer {TOKEN}", "Host": "localhost"})
    found = {
        "place_m": [round(where.x_m), round(where.y_m)],
        "alarmed": any(ACID in alarm.pallets for alarm in alarms),
        "token": client.get("/api/v1/alarms/").status_code,
        "password": User.objects.get(username="demo").check_password(PASSWORD),
        "new_pallet_id": Pallet.objects.create(warehouse_id=1, code="NEW").pk,
        "guarded": [is_refused(f"DELETE FROM warehouse_{t}") for t in ("auditentry", "stockevent")],
        "trail": verification.verify().problem,
    }
    now_s += 3650 * 86400
    judge.judge(1)
    before = history.count()
    for key in retention.due():
        while retention.prune(key):
            pass
    print(json.dumps(found | {"history_lost": before - history.count()}))


WORKING = {
    "place_m": [55, 13],
    "alarmed": True,
    "token": 200,
    "password": True,
    "new_pallet_id": 175,
    "guarded": [True, True],
    "trail": "",
    "history_lost": 0,
}

if __name__ == "__main__":
    main()
