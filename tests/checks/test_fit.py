"""Play and scatter, against followers of other sizes that ride the written contours."""

import itertools
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import riders
from oracles import Drawn, check, default_lift, failures, saved

from camsynth import Barrel, CamsynthError, Disc, Modulator, build

DEGREES = np.arange(0.5, 360, 1.5)
read_once = cache(riders.Written)
GOOD = {"alpha": 60, "arm": 383, "output_crank": 250}


@pytest.mark.parametrize(
    "design",
    [Disc(closure="groove"), Disc(closure="conjugate", follower="swing-roller"), Modulator(**GOOD)],
)
def test_each_contour_stands_off_by_half_the_clearance(design):
    nominal = build(design)
    saved(design.changed({"clearance": 0.1}))
    for name in nominal.summary()["contours"]:
        wall = nominal.contour(name, DEGREES)
        apart = Drawn(f"{design.name}-{name}.dxf").distance(
            wall["pitch_x_mm"] + 1j * wall["pitch_y_mm"]
        )
        assert apart == pytest.approx(design.roller_radius + 0.05, abs=0.001)


def test_the_backlash_is_the_play_along_the_stroke_and_the_stress_the_real_roller_s():
    design = Disc(closure="groove", clearance=0.2, load=100, thickness=5)
    result = saved(design)
    assert result.figures["backlash_mm"] == pytest.approx(
        0.2 / np.cos(np.radians(17.8466)), abs=1e-6
    )
    bend = 1 / 39.9 + 1 / 10
    stress = np.sqrt(20 * bend * 210e3 / 2 / 0.91 / np.pi)
    assert result.contour("inner", [330])["contact_stress_mpa"] == pytest.approx(stress)
    faces = saved(Disc(closure="conjugate", follower="flat", clearance=0.2))
    assert faces.summary()["contours"]["counter-cam"]["min_radius_mm"] == pytest.approx(39.9)
    assert "no effect" in build(Disc(clearance=0.2)).notes[0]


def rests(result, contour, strays):
    """The output where a follower of other dimensions rests on a written contour."""
    design, rows = result.design, result.motion(DEGREES)
    made = design.changed({key: design[key] + by for key, by in strays.items()})
    follower = riders.rider(made, contour, 20)
    if design.mechanism != "modulator":  # its zero is the drawing's, whatever its size
        drawn = riders.rider(design, contour, 20).tip
        pivot, more = getattr(design, "pivot_distance", 0), 1 + strays.get("arm", 0) / design.arm
        shift = strays.get("pivot-distance", 0) + strays.get("offset", 0)
        follower = follower._replace(tip=lambda lift: pivot + (drawn(lift) - pivot) * more + shift)
    lift = rows["fork_deg"] - DEGREES if "fork_deg" in rows else rows[f"position_{result.unit}"]
    written = read_once(Path(f"{design.name}-{contour}.dxf").resolve())
    return (
        riders.ridden(written, follower, np.radians(DEGREES), lift)[0]
        - rows[f"position_{result.unit}"]
    )


@pytest.mark.parametrize(
    ("design", "scatter"),
    [
        (Modulator(**GOOD, clearance=0.3), {"arm": 0.05, "alpha": 0.01, "output-crank": 0.1}),
        (Modulator(clearance=0.3), {"crank": 0.05, "roller-radius": 0.01}),
        (Disc(offset=5), {"offset": 0.1, "roller-radius": 0.02}),
        (
            Disc(follower="swing-roller", closure="conjugate", clearance=0.2),
            {"arm": 0.1, "pivot-distance": 0.05},
        ),
        (Barrel(clearance=0.1), {"roller-radius": 0.02}),
    ],
    ids=["modulator", "published", "disc", "pair", "barrel"],
)
def test_the_worst_error_is_that_of_the_worst_mechanism_on_the_written_contours(design, scatter):
    texts = [f"{key}=±{by}" for key, by in scatter.items()]
    result = saved(design.changed({"scatter": texts, "tolerance": 0.0001, "format": "dxf"}))
    corners = [
        dict(zip(scatter, ways, strict=True))
        for ways in itertools.product(*((by, -by) for by in scatter.values()))
    ]
    errors = [
        rests(result, name, corner) for corner in corners for name in result.summary()["contours"]
    ]
    assert result.figures["scatter_motion_error"] == pytest.approx(np.abs(errors).max(), rel=3e-3)


def test_the_least_play_is_the_roller_that_just_binds():
    """A pair binds once its rollers are larger by half the least play."""
    design = Modulator(**GOOD, clearance=0.3, scatter=["arm=0.05", "crank=0.05"], tolerance=0.0001)
    result = saved(design)
    least, most = (result.figures[f"{which}_play_mm"] for which in ("least", "most"))

    def free(grown):
        corners = (
            {"arm": a, "crank": c, "roller-radius": grown / 2}
            for a in (-0.05, 0.05)
            for c in (-0.05, 0.05)
        )
        return np.array(
            [rests(result, "cam", c) - rests(result, "counter-cam", c) for c in corners]
        )

    way = np.sign(free(0).mean())
    assert (way * free(least - 0.002)).min() > 0 > (way * free(least + 0.002)).min()
    assert (way * free(most - 0.002)).max() > 0 > (way * free(most + 0.002)).max()


def test_a_pair_that_can_bind_fails_and_its_hint_frees_it():
    design = Modulator(**GOOD, scatter=["arm=0.05", "roller-diameter=0.004"])
    result = build(design)
    assert failures(result) == {"binding"} and result.figures["scatter_cause"] == "arm"
    enough = float(check(result, "binding").hint.split()[1])
    assert build(design.changed({"clearance": enough})).status == "pass"
    assert failures(build(design.changed({"clearance": 0.9 * enough}))) == {"binding"}


def test_a_groove_s_play_and_a_lever_s_length_in_inches():
    figures = build(Disc(closure="groove", clearance=0.1, scatter="roller-diameter=0.02")).figures
    assert (figures["least_play_mm"], figures["most_play_mm"]) == pytest.approx(
        (0.08, 0.12), abs=1e-5
    )
    lever = {"type": "lever", "input-arm": 2, "output-arm": 4}
    figures = build(Disc(unit="in", linkage=[lever], scatter="stage1.output-arm=0.01")).figures
    assert figures["scatter_motion_error"] == pytest.approx(20 * 0.01 / 4, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("base-radius=0.1", "no dimension of this follower"),
        ("arm=0.1", "roller-radius"),
        ("offset", "AMOUNT"),
        ("offset=0", "over 0"),
    ],
)
def test_what_cannot_scatter(text, message):
    with pytest.raises(CamsynthError, match=message):
        Disc(scatter=text)


def room(result, part):
    return next(c for c in result.checks if f"follower's {part}" in c.message)


def test_an_arm_and_its_shaft_against_the_cam():
    design = Disc(follower="swing-roller", follower_width=8, pivot_diameter=20)
    result = saved(design)
    assert room(result, "shaft").value == pytest.approx(
        80 - np.abs(Drawn("disc-cam.dxf").points).max() - 10, abs=0.002
    )
    wall, degrees = Drawn("disc-cam.dxf"), np.arange(0, 360, 0.5)
    tips = riders.rider(design, "cam", 20).tip(default_lift(degrees))
    arms = (tips + (80 - tips) * np.linspace(0, 0.6, 61)[:, None]) * np.exp(
        -1j * np.radians(degrees)
    )
    nearest = wall.distance(arms.ravel()).min()
    assert room(result, "arm").value == pytest.approx(nearest - 4, abs=0.005) and nearest < 9.9
    assert failures(build(replace(design, follower_width=2 * nearest + 0.02))) == {"interference"}
    assert failures(build(replace(design, pivot_diameter=42))) == {"interference"}


def test_a_stem_and_a_knife_s_point():
    assert room(build(Disc(follower_width=12)), "stem").value == pytest.approx(4, abs=0.001)
    steep = Disc(follower="knife", follower_width=4, max_pressure_angle=80)
    assert build(steep).ok
    assert failures(build(steep.changed({"motion": "rise 20 over 18; fall over 120; dwell"}))) == {
        "interference"
    }
    assert "no effect" in build(Disc(closure="groove", follower_width=4)).notes[0]
