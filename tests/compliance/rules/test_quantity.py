from decimal import Decimal

import pytest

from compliance.contract import RuleSpec
from tests.compliance.engine.loads import judged, line, load, statuses

KEY = ("liquid-acid-limit", "total")
NEARLY = (*KEY, "nearly")


def limit(**settings):
    return [RuleSpec("q", "Limit", "quantity", {"hazard": "acid", **settings}, "")]


def test_many_small_amounts_add_up_exactly():
    engine = judged(*(load(str(i), line("acid", "0.8")) for i in range(1250)))
    assert statuses(engine) == {NEARLY: "warning"}
    assert engine.findings[NEARLY].measured == 1000


def test_thirds_that_came_through_a_density_add_up_to_the_limit():
    loads = [load(name, line("acid", 1000, "kg", density="1.5")) for name in "ABC"]
    assert not judged(*loads, specs=limit(limit=2000, unit="L", warn_percent=0)).findings


@pytest.mark.parametrize(
    ("gal", "expected"),
    [("799.99", {}), (800, {NEARLY: "warning"}), ("1000.01", {KEY: "violation"})],
)
def test_the_warning_runs_from_four_fifths_to_the_limit(gal, expected):
    assert statuses(judged(load("A", line("acid", gal)))) == expected


def test_the_warning_says_how_much_room_is_left():
    finding = judged(load("A", line("acid", "875.004"))).findings[NEARLY]
    assert finding.message.endswith("875 gal is counted, 87 % of the 1,000 gal allowed.")
    assert finding.remedy == "Take in no more than 124.99 gal."


def test_a_slight_excess_does_not_read_as_the_limit():
    finding = judged(load("A", line("acid", "1000.0001"))).findings[KEY]
    assert "1,000.0001 gal is counted; at most 1,000 gal" in finding.message
    assert finding.measured == Decimal("1000.0001")


def test_solid_acid_is_not_liquid_acid():
    assert not judged(load("A", line("acid", 9000, "kg", state="solid"))).findings


def test_a_weight_with_no_density_is_not_zero():
    engine = judged(load("A", line("acid", 5, "kg")), load("B", line("acid", 55)))
    assert statuses(engine) == {KEY: "possible", (KEY[0], "A", "density"): "possible"}
    [gauge] = engine.gauges()
    assert (gauge.measured, gauge.limit, gauge.unit, gauge.uncounted) == (55, 1000, "gal", 1)


def test_an_unknown_state_matters_only_if_it_could_break_the_limit():
    assert not judged(load("A", line("acid", 1000, state=None))).findings
    assert statuses(judged(load("A", line("acid", 1001, state=None)))) == {KEY: "possible"}


def test_a_limit_by_weight():
    engine = judged(load("A", line("acid", 250, "kg")), specs=limit(limit=500, unit="lb"))
    assert engine.findings["q", "total"].remedy == "Remove at least 51.16 lb."


def test_the_gauge_of_an_emptied_warehouse_reads_zero():
    engine = judged(load("A", "acid"))
    engine.remove("A")
    engine.settle()
    assert [gauge.measured for gauge in engine.gauges()] == [0]
