import pytest

from compliance.contract import Layout, RuleSpec
from tests.compliance.engine.loads import area, judged, load, statuses

LAYOUT = Layout(areas=(area("Dock", -5, -5, 5, 5),))


def under(plugin, settings, *loads):
    return judged(*loads, specs=[RuleSpec("r", "Rule", plugin, settings, "")], layout=LAYOUT)


@pytest.mark.parametrize(
    ("plugin", "settings"),
    [
        ("quantity", {"hazard": "acid", "limit": 1, "zone": "Quay"}),
        ("zoning", {"zones": ["Dock", "Quay"]}),
        ("stay", {"zone": "Quay", "longest": 1}),
    ],
)
def test_a_missing_zone_is_named(plugin, settings):
    (finding,) = under(plugin, settings).findings.values()
    assert finding.kind == "failure"
    assert "There is no zone “Quay”" in finding.message


@pytest.mark.parametrize(
    ("allowed", "hazards", "status"),
    [
        (["corrosive"], "acid", None),
        (["acid"], "acid", None),
        (["acid"], "", None),
        (["acid"], "corrosive", "possible"),
        (["acid"], "acid;oxidizer 2", "violation"),
        (["acid"], "lachrymator", "violation"),
        ([], "acid", "violation"),
    ],
)
def test_every_class_of_a_material_must_be_allowed(allowed, hazards, status):
    engine = under("zoning", {"zones": ["Dock"], "hazards": allowed}, load("A", hazards))
    assert statuses(engine).get(("r", "A")) == status


def test_banning_no_class_is_refused():
    engine = under("zoning", {"mode": "banned", "zones": ["Dock"]})
    assert "Choose at least one class" in engine.failures["r"]


def test_a_matrix_reports_the_longest_distance_that_is_broken():
    pairs = [
        {"first": "acid", "second": "base", "distance": 10},
        {"first": "toxic", "second": "acid", "distance": 30},
    ]
    engine = under("matrix", {"pairs": pairs}, load("A", "acid"), load("B", "base;toxic", x=2))
    assert [(each.status, each.limit) for each in engine.findings.values()] == [("violation", 30)]
