"""A WMS, on either kind of client."""

from datetime import UTC, datetime, timedelta

START = datetime.now(UTC) - timedelta(hours=1)


def lines(hazard="acid", gal=220):
    return [{"material": f"some {hazard}", "quantity": str(gal), "unit": "gal"}]


def message(minute, pallet="P1", **values):
    time = (START + timedelta(minutes=minute)).isoformat()
    return {"id": f"{pallet}-{minute}", "occurred_at": time, "pallet": pallet, **values}


class Wms:
    def __init__(self, api, warehouse_id):
        self.api, self.base = api, f"warehouses/{warehouse_id}/"

    def post(self, route, **body):
        if hasattr(self.api, "base_url"):
            return self.api.post(f"{self.base}{route}/", json=body)
        return self.api.post(f"{self.base}{route}/", body)

    def send(self, kind, *items):
        response = self.post(f"inbound/{kind}", items=items)
        assert response.status_code == 200, response.content
        return [result["outcome"] for result in response.json()["results"]]

    def ask(self, pallet, **body):
        response = self.post("put-away", pallet=pallet, **body)
        assert response.status_code == 200, response.content
        return response.json()

    def reserve(self, pallet, **body):
        response = self.post("reservations", pallet=pallet, **body)
        held = response.json()["reservation"]
        assert response.status_code == (201 if held else 200)
        return held

    def stock(self):
        rows = self.api.get(f"{self.base}stock/").json()["results"]
        return {row["pallet"]: (row["slot"], row["lines"][0]["quantity"]) for row in rows}
