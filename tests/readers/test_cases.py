"""Small files that each show a fault which ordinary files meet, with the right result."""

import re

import numpy as np
import pytest
from oracles import ROOT, table

from camsynth import Disc, build

CASES = ROOT / "tests" / "readers" / "cases"


@pytest.mark.parametrize(
    ("name", "stroke", "status"),
    [
        ("velocity-as-lift.csv", 12, "pass"),
        ("near-repeat.csv", 12, "pass"),
        ("near-repeat-impact.csv", 12, "pass"),
        ("side-constants.csv", 12, "pass"),
        ("inputs-sheet.xlsx", 12, "pass"),
        ("ends-differ.csv", 12, "warn"),
        ("radians-rounded.csv", 12, "pass"),
        ("theta-phi.csv", 12, "pass"),
        ("note-with-newline.csv", 10, "pass"),
    ],
)
def test_a_harmonic_lift(cli, name, stroke, status):
    summary = cli("disc --points 72 --json --lift-table", CASES / name).json
    rows = table("out/disc-motion.csv")
    harmonic = stroke / 2 * (1 - np.cos(np.radians(rows["input_deg"])))
    assert rows["position_mm"] == pytest.approx(harmonic, abs=0.0003)
    assert summary["figures"]["peak_velocity"] == pytest.approx(stroke * np.pi / 600, rel=0.001)
    assert summary["status"] == status and f"stroke is {stroke} mm" in summary["notes"][0]


def test_the_terminal_shows_what_was_read_also_in_a_batch_and_a_sweep(cli):
    runs = (
        cli("disc --lift-table", CASES / "inputs-sheet.xlsx"),
        cli("build out/disc.toml --out again"),
        cli("disc out/disc.toml --sweep rpm=1,2"),
        cli("disc out/disc.toml --offset 99 --out failed"),
    )
    for run in runs:
        assert (
            "Read 72 rows of sheet 'Lift': column 1 (angle) as the angle in deg, and column 2 "
            "(lift) as the position in mm. The stroke is 12 mm." in " ".join(run.out.split())
        )


def test_a_coarse_chart_has_true_dwells(cli):
    assert cli("disc --base-radius 80 --lift-table", CASES / "coarse-chart.csv").code == 0
    lift = table("out/disc-motion.csv")["position_mm"]
    assert (lift[600:1801] == 25).all() and (lift[2400:] == 0).all() and np.ptp(lift) == 25


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("line-per-point.svg", 15, 21),
        ("one-path.svg", 30, 42),
        ("frozen-layer.dxf", 40, 50),
        ("nested-text.dxf", 40, 50),
        ("negatives-in-brackets.csv", 40, 50),
    ],
)
def test_a_contour_s_radii(name, least, most):
    summary = build(Disc(contour=CASES / name)).summary()
    radii = [summary["contours"]["cam"][f"{end}_radius_mm"] for end in ("min", "max")]
    assert radii == pytest.approx([least, most], abs=0.002) and summary["status"] == "pass"


def test_a_hidden_layer_is_told_of_and_a_name_keeps_its_code_page(cli):
    shown = cli("disc --contour", CASES / "frozen-layer.dxf").out
    assert "layer 'Außen'" in shown and "Hidden geometry is left out: 1, on 'old'" in shown


def test_a_turned_block_in_a_stretched_one(cli):
    cli("disc --contour", CASES / "nested-scaled.dxf")
    x, y = (table("out/disc-cam.csv")[axis] for axis in ("x_mm", "y_mm"))
    assert [x.min(), x.max(), y.min(), y.max()] == pytest.approx([-60, 60, -40, 50], abs=0.003)


def test_facets_beside_an_arc_are_points_on_a_curve():
    result = build(Disc(contour=CASES / "facets-one-arc.dxf"))
    assert result.ok
    assert result.figures["fitted_motion"] == (
        "start 90; rise 50 over 180 cosine; fall 50 over 180 cosine"
    )
    doubts = [check.message for check in result.checks if check.status != "pass"]
    angles = [float(re.search(r"([\d.]+)°", message)[1]) for message in doubts]
    assert angles == pytest.approx([90] * len(doubts), abs=10)  # all are of the slot
    assert sum("hollow" in message for message in doubts) == 1


@pytest.mark.parametrize(
    ("flag", "name", "cause"),
    [
        ("disc --lift-table", "stray-cell.xlsx", "sheet 'Sheet': it reaches to cell CQ1048576"),
        ("disc --lift-table", "seconds.csv", r"spans 0\.5, not a turn.*--cycle 0\.5"),
        ("disc --contour", "array-line.dxf", "limit of 100,000 curves"),
        ("disc --contour", "open-arc.csv", "do not go all the way round"),
        ("disc --contour", "one-row.txt", r"\AError: .*no table.*\n\Z"),
        ("disc --contour", "sheet-24.dxf", r"24 outlines(.*\n){24}  24: 103\.0 by"),
        ("build", "escape-key.toml", r"k\\x1b\]0;title\\x07\\x1b\[2J\[/bold\]"),
    ],
)
def test_a_refusal_names_its_cause(cli, flag, name, cause):
    run = cli(flag, CASES / name)
    assert run.code == 2 and re.search(cause, run.err) and "\x1b" not in run.err + run.out


def test_the_flag_that_a_refusal_names_settles_it(cli):
    summary = cli("disc --cycle 0.5 --json --lift-table", CASES / "seconds.csv").json
    assert summary["figures"]["fitted_motion"] == "rise 12 over 180 cosine; fall 12 over 180 cosine"
    assert summary["status"] == "pass"


def test_a_no_break_space_in_a_name(cli):
    assert "feed\xa0cam-cam.dxf" in cli("build --json", CASES / "nbsp-name.toml").json[0]["files"]
