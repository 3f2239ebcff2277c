import json
from datetime import UTC, datetime

import jsonschema
import pytest
from epcpy.epc_schemes.sscc import SSCC

from tests.reference import shared
from warehouse import events


@pytest.fixture
def book(site):
    def at(hour):
        return {"occurred_at": datetime(2025, 3, 4, hour, tzinfo=UTC)}

    first = events.record("storage", site.pallet, slot=site.a, vehicle=site.truck, **at(10))
    second = events.record("retrieval", site.odd, slot=site.b, **at(8))
    events.record("storage", site.pallet, slot=site.b, corrects=first, **at(10))
    events.retract(second)
    events.record("storage", site.odd, **at(9))
    return site.api


def listed(document):
    return document["epcisBody"]["queryResults"]["resultsBody"]["eventList"]


def found(api, **query):
    """Sequences over all pages, negative for a declaration."""
    response, each = api.get("epcis/events", query), []
    while True:
        assert response.status_code == 200, response.content
        each += listed(response.json())
        if "Link" not in response:
            return [e["pw:sequence"] * (-1 if "errorDeclaration" in e else 1) for e in each]
        response = api.get(response["Link"].removesuffix('>; rel="next"')[1:])


def test_the_document_is_valid_and_declares_errors(book):
    document = book.get("epcis/events", HTTP_ACCEPT="application/ld+json").json()
    schema = json.loads(shared("reference/data/EPCIS-JSON-Schema.json").read_text())
    jsonschema.validate(document, schema, format_checker=jsonschema.FormatChecker())
    first, odd, wrong, right, retracted, _ = listed(document)
    assert first["epcList"] == ["https://id.gs1.org/00/395212340000123454"]
    assert first["eventTimeZoneOffset"] == "+05:30"
    assert odd["epcList"][0].endswith(":Fa%C3%9F%207%7C%22x%22%2541%3F")
    assert odd["bizLocation"] != odd["readPoint"] == right["bizLocation"]
    assert wrong.pop("errorDeclaration") == {
        "declarationTime": right["recordTime"],
        "reason": "incorrect_data",
        "correctiveEventIDs": [right["eventID"]],
    }
    assert wrong == first | {"recordTime": right["recordTime"]}
    assert retracted["errorDeclaration"]["reason"] == "did_not_occur"


@pytest.mark.parametrize("size", [1, 2, 3, 30])
def test_paging_gives_each_event_once_in_every_order(book, size):
    assert found(book, perPage=size) == [1, 2, -1, 3, -2, 5]
    assert found(book, perPage=size, orderBy="recordTime") == [5, -2, 3, -1, 2, 1]
    rising = [2, -2, 5, 1, -1, 3]
    assert found(book, perPage=size, orderBy="eventTime", orderDirection="ASC") == rising
    assert found(book, perPage=size, orderBy="eventTime") == rising[::-1]


def test_each_parameter_picks_its_events(book):
    first, odd, _, right, _, _ = listed(book.get("epcis/events").json())
    for name, value, expected in [
        ("MATCH_epc", first["epcList"][0], [1, -1, 3]),
        ("MATCH_epc", SSCC.from_hex("31D6452148B2D08E39000000").epc_uri, [1, -1, 3]),
        ("MATCH_epc", "urn:epc:idpat:sscc:9521234.*", [1, -1, 3]),
        ("MATCH_epc", "urn:epc:idpat:sscc:9521235.*", []),
        ("MATCH_anyEPC", odd["epcList"][0] + "|urn:other:1", [2, -2, 5]),
        ("EQ_readPoint", odd["readPoint"]["id"], [2, 3, -2]),
        ("EQ_bizLocation", odd["readPoint"]["id"], [3]),
        ("EQ_bizLocation", odd["bizLocation"]["id"], [2, -2, 5]),
        ("EQ_bizStep", "urn:epcglobal:cbv:bizstep:picking|shipping", [2, -2]),
        ("EQ_disposition", "https://ref.gs1.org/cbv/Disp-in_progress", [2, -2]),
        ("EQ_eventID", first["eventID"], [1, -1]),
        ("EQ_action", "ADD", []),
        ("eventType", "AggregationEvent|ObjectEvent", [1, 2, -1, 3, -2, 5]),
        ("GE_recordTime", right["recordTime"], [-1, 3, -2, 5]),
        ("LT_recordTime", right["recordTime"], [1, 2]),
        ("GE_eventTime", "2025-03-04T11:00:00+01:00", [1, -1, 3]),
        ("LT_eventTime", "2025-03-04T09:00:00Z", [2, -2]),
        ("EXISTS_errorDeclaration", "true", [-1, -2]),
        ("EQ_errorReason", "did_not_occur", [-2]),
        ("EQ_correctiveEventID", right["eventID"], [-1]),
    ]:
        assert found(book, perPage=2, **{name: value}) == expected, (name, value)


def test_a_bad_parameter_is_named(book):
    bad = ["x=1", "perPage=0", "GE_eventTime=today", "orderBy=x", "nextPageToken=1-0"]
    for query in [*bad, "MATCH_epc=%00", "MATCH_epc=P1", "EQ_action=LOOK", "EQ_bizStep=a|"]:
        response = book.get(f"epcis/events?{query}")
        assert (response.status_code, response["Content-Type"]) == (400, "application/problem+json")
        assert response.json()["detail"].startswith(query.split("=")[0])
