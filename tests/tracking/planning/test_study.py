"""The study's figures against geometry, and its words against errors that are given."""

import math
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner

from hardware.contract import drivers
from palletwatch.cli import main
from tests.tracking.planning.studies import found
from tracking.pages.study_plots import ceiling_plot, spacing_plot, zone_plot
from tracking.planning.study import Axis, plan_study, run_study
from tracking.planning.study_hardware import hardware_of
from tracking.planning.study_result import advice, as_csv, read_result
from tracking.planning.study_trial import trial
from warehouse.units import UnitSystem

METRIC, US = UnitSystem.METRIC, UnitSystem.US


def hardware(name, **figures):
    return hardware_of(drivers.get(name), **figures)


def mean_m(simulated, ceiling_m, spacing_m, runs=3):
    return np.nanmean([trial(simulated, ceiling_m, spacing_m, 0, seed) for seed in range(runs)])


def test_the_zone_lies_where_geometry_puts_it():
    """A beacon covers a disc of radius r. Every place in a square is in three discs if
    r >= 1.118 spacings (the middle of a side), and none is if r < 0.707 (the centre)."""
    simulated = hardware("dwm1001", sigma=0.02, reach_m=12, opening_deg=100, filter_name="kalman")
    study = plan_study(simulated, Axis(2, 14, 5), Axis(2, 14, 5), target_m=0.3)
    inside = outside = 0
    for row in read_result(run_study(study.parameters(), lambda *_: None)).rows:
        for cell in row:
            by_reach_m = math.sqrt(max(12**2 - cell.ceiling_m**2, 0))
            radius_m = min(cell.ceiling_m * math.tan(math.radians(50)), by_reach_m)
            if radius_m >= 1.118 * cell.spacing_m:
                inside += 1
                assert cell.meets(0.3), cell
            elif radius_m < 0.707 * cell.spacing_m:
                outside += 1
                assert not cell.meets(0.3), cell
    assert min(inside, outside) >= 5


def test_ultrasound_fails_for_wide_grids_and_for_low_and_high_ceilings():
    cricket = hardware("cricket")
    assert cricket.plugin.label == "Ultrasound (particle filter)"
    assert mean_m(cricket, 2.74, 1.98) < 0.06  # the paper's laboratory
    assert mean_m(cricket, 5, 2.8) < 0.1
    assert min(mean_m(cricket, *each) for each in [(1.2, 2.8), (10, 2.8), (5, 5)]) > 0.2


@pytest.mark.parametrize("name", ["cricket", "swarm"])
def test_more_noise_gives_more_error(name):
    quiet_m, loud_m = (mean_m(hardware(name, sigma=sigma), 4, 2.5) for sigma in (0.02, 0.3))
    assert loud_m > 2 * quiet_m


def test_levels_go_to_the_fingerprint_filter_and_beat_a_guess():
    levels = hardware("espresense")
    assert levels.plugin.label == "Signal strength"
    # The centre of a square is on average 0.383 sides from a random place in it.
    assert mean_m(levels, 3, 4, runs=1) < 0.5 * 0.383 * 12


def test_chirps_place_a_walking_receiver_only_within_reach():
    chirps = hardware("chirp")
    assert mean_m(chirps, 3, 3, runs=1) < 0.06  # McCarthy and Muller's median
    assert mean_m(hardware("chirp", reach_m=3.5), 3, 3, runs=1) > 0.3
    assert np.isnan(trial(chirps, chirps.reach_m + 1, 3, 0, 0)).all()


def test_tags_that_are_never_heard_are_not_acceptable_at_any_target():
    study = plan_study(
        hardware("dwm1001"), Axis(30, 40, 2), Axis(1, 2, 2), own_ceiling_m=30, target_m=100
    )
    shares = []
    result = read_result(run_study(study.parameters(), lambda share, _: shares.append(share)))
    assert as_csv(result, METRIC).splitlines()[1] == "30,1,,,0.000,1,no"
    assert "Too few tags are placed" in advice(result, METRIC)
    assert shares == pytest.approx([runs / 24 for runs in (0, 1, 2, 3, 4, 14)])
    for plot in zone_plot(result, US), spacing_plot(result, US), ceiling_plot(result, 0, US):
        assert ElementTree.fromstring(plot).get("aria-label").startswith("Mean error by")


@pytest.mark.parametrize(
    ("errors_m", "placed", "words"),
    [
        ((0.04, 0.08, 0.3, 0.09), 1, "spacing is 2 m. The simulated mean error there is 8 cm"),
        ((0.3, 0.08, 0.07), 1, "No wider spacing was tried. Closer than 2 m, it misses"),
        ((0.3, 0.1, 0.2), 1, "The best simulated mean error is 10 cm, at a spacing of 2 m"),
        ((0.01, 0.01), 0.9, "no spacing that was tried is acceptable. Too few tags"),
    ],
)
def test_the_advice(errors_m, placed, words):
    assert words in advice(read_result(found(errors_m, placed)), METRIC)


def test_the_command_needs_no_database(tmp_path):
    options = "--hardware cricket --ceiling 3 --ceilings 3:12:2 --spacings 2:6:2 --plot zone.svg"
    done = subprocess.run(
        [sys.executable, "-m", "palletwatch", "study", *options.split()],
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env={"PALLETWATCH_DATA": str(tmp_path / "data"), "HOME": str(tmp_path)},
        check=True,
    )
    verdicts = [line.rpartition(",")[2] for line in done.stdout.splitlines()]
    assert verdicts == ["acceptable", "yes", "no", "no", "no", "yes", "no"]
    assert "Under a ceiling of 3 m, the widest acceptable spacing is 2 m." in done.stderr
    assert "1 of 4" in ElementTree.parse(tmp_path / "zone.svg").getroot().get("aria-label")
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("chirp --sigma 0.1", "leave out the noise"),
        ("omlox", "states no noise or reach"),
        ("nothing", "There is no driver"),
        ("cricket --filter fingerprint", "cannot use this hardware's readings"),
        ("cricket --ceilings 2-6", "FROM:TO"),
        ("cricket --ceilings 6:2", "greater than the smallest"),
        ("cricket --spacings nan:3", "The smallest spacing must be"),
        ("cricket --spacings 1:3:101", "2 to 100"),
        (f"cricket --spacings 1:3:{'9' * 400}", "2 to 100"),
        ("cricket --ceilings 2:6:100 --spacings 1:3:100", "10,000 layouts"),
        ("cricket --ceiling 3 --tag-height 3", "lower than every ceiling"),
        ("cricket --target 0", "The target must be"),
        ("cricket --nearest 5", "every beacon in reach"),
        ("iw --opening 90", "all directions"),
        ("cricket --plot no/such/zone.svg", "no such folder"),
    ],
    ids=lambda text: text[:30],
)
def test_a_refusal_names_its_cause(options, cause):
    done = CliRunner().invoke(main, ["study", "--hardware", *options.split()])
    assert (done.exit_code, cause in done.stderr) == (2, True), done.output
