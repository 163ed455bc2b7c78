"""Followers that know nothing of camsynth ride its DXF files, and must recover the law."""

from dataclasses import replace

import numpy as np
import pytest
import riders
from oracles import UNEQUAL, Drawn, check, modulator_output, saved, solve, table, unequal

from camsynth import Barrel, Channel, Disc, Modulator

DEGREES = np.arange(0.7, 360, 3)
FOLLOWERS = ["roller", "flat", "knife", "swing-roller", "swing-flat"]
WITHIN = 0.0012  # the tolerance, seen along a stroke that is not quite the normal


def within(design):
    """A swinging face touches as near as 38 mm to its pivot, where a micron is more degrees."""
    return np.degrees(0.001 / 38) if design.follower == "swing-flat" else WITHIN


def ridden(design, contour, law=unequal):
    """The output at DEGREES. The search for it starts a little off the law."""
    written, rider = (
        riders.Written(f"{design.name}-{contour}.dxf"),
        riders.rider(design, contour, 15),
    )
    return riders.ridden(written, rider, np.radians(DEGREES), law(DEGREES) + 0.01)[0]


@pytest.mark.parametrize("follower", FOLLOWERS)
@pytest.mark.parametrize(("rotation", "offset"), [("ccw", 6), ("cw", 6), ("cw", -4)])
def test_both_cams_of_a_conjugate_pair_give_the_law(follower, rotation, offset):
    offset = 0 if follower == "swing-roller" else offset
    design = Disc(
        follower=follower,
        closure="conjugate",
        rotation=rotation,
        offset=offset,
        motion=UNEQUAL,
        base_radius=55,
        format="dxf",
    )
    result = saved(design)
    misses = [
        np.abs(ridden(design, name) - unequal(DEGREES)).max() for name in ("cam", "counter-cam")
    ]
    assert max(misses) < within(design)
    assert (
        0.5 * result.figures["motion_error"] < max(misses) < result.figures["motion_error"] + 1e-5
    )


@pytest.mark.parametrize("follower", ["roller", "swing-roller"])
@pytest.mark.parametrize("rotation", ["ccw", "cw"])
def test_both_walls_of_a_groove_give_the_law(follower, rotation):
    design = Disc(
        follower=follower,
        closure="groove",
        rotation=rotation,
        motion=UNEQUAL,
        offset=5 * (follower == "roller"),
    )
    saved(design)
    assert ridden(design, "inner") == pytest.approx(unequal(DEGREES), abs=WITHIN)
    assert ridden(design, "outer") == pytest.approx(unequal(DEGREES), abs=WITHIN)


@pytest.mark.parametrize(("rotation", "sign"), [("ccw", 1), ("cw", -1)])
def test_the_offset_eases_the_flank_that_the_textbook_says(rotation, sign):
    saved(Disc(motion=UNEQUAL, offset=7, rotation=rotation))
    degrees = table("disc-cam.csv")["input_deg"]
    slope = (unequal(degrees + 1e-4) - unequal(degrees - 1e-4)) / np.radians(2e-4)
    expected = np.degrees(
        np.arctan(np.abs(slope - sign * 7) / (np.sqrt(50**2 - 49) + unequal(degrees)))
    )
    assert table("disc-cam.csv")["pressure_angle_deg"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("curve", ["arcs", "polyline", "spline", "points"])
def test_the_modulator_s_fork_drives_the_output_by_its_law(curve):
    result = saved(Modulator(curve=curve, format="dxf"))

    def fork(degrees):
        return np.degrees(
            np.angle(660 - 400 * np.exp(1j * np.radians(modulator_output(degrees) - degrees)))
        )

    for name in ("cam", "counter-cam"):
        miss = np.abs(ridden(result.design, name, fork) - modulator_output(DEGREES)).max()
        assert miss < result.figures["motion_error"] + 1e-5 < 0.0013


@pytest.mark.parametrize("follower", ["roller", "swing-roller"])
def test_both_walls_of_a_barrel_give_the_law(follower):
    design = saved(Barrel(follower=follower, motion=UNEQUAL, radius=50, arm=70)).design
    for name in ("lower", "upper"):
        assert ridden(design, name) == pytest.approx(unequal(DEGREES), abs=WITHIN)
        wall = riders.Written(f"barrel-{name}.dxf")
        assert wall(wall.length) - wall(0.0) == pytest.approx(2 * np.pi * 50)


def test_a_barrel_is_checked_at_the_bottom_of_its_groove():
    result = saved(Barrel(radius=40, depth=12))
    steepest = 2 * 20 / np.radians(120)
    for contour, radius in (("lower", 40), ("upper-bottom", 28)):
        assert check(result, "pressure-angle", contour).value == pytest.approx(
            np.degrees(np.arctan(steepest / radius))
        )
    assert result.status == "warn"


def needle(name, side, x):
    drawn = Drawn(f"channel-{name}.dxf")
    return solve(lambda y: side * drawn.left(x + 1j * y) - 1.5, 0 * x - 1, 0 * x + 14)


@pytest.mark.parametrize(
    ("design", "law"),
    [
        (Channel(), lambda u: (1 - np.cos(2 * np.pi * u)) / 2),
        (Channel(law="polynomial", degree=6, width=40), lambda u: (4 * u * (1 - u)) ** 3),
    ],
)
def test_both_walls_of_a_channel_give_the_law(design, law):
    saved(design)
    x = np.linspace(-1, design.width + 1, 200)
    expected = 12.5 * law(np.clip(x / design.width, 0, 1))
    for name, side in (("lower", 1), ("upper", -1)):
        assert needle(name, side, x) == pytest.approx(expected, abs=0.002)


def test_the_motion_lost_at_a_trimmed_corner_is_the_one_stated():
    result = saved(Channel(law="polynomial"))
    x = np.linspace(-2, 2, 401)
    expected = 12.5 * np.maximum(4 * x / 26.9 * (1 - x / 26.9), 0)
    assert needle("lower", 1, x) == pytest.approx(expected, abs=0.003)
    lost = np.abs(needle("upper", -1, x) - expected).max()
    assert check(result, "undercut", "upper").value == pytest.approx(lost, abs=0.002)
    assert f"{lost:.2f}" in check(result, "undercut", "upper").message
    wall = table("channel-upper.csv")
    assert Drawn("channel-upper.dxf").distance(wall["x_mm"] + 1j * wall["y_mm"]).max() < 0.001


def test_the_needle_s_absolute_motion():
    saved(Channel(points=100))
    rows, omega = table("channel-motion.csv"), 20 * np.pi / 30
    assert rows["input_deg"][50] == pytest.approx(np.degrees(26.9 / 381 / 2), abs=1e-6)
    assert rows["absolute_velocity_m_s"] == pytest.approx(
        np.hypot(rows["velocity_m_s"], omega * 0.381), abs=2e-6
    )
    assert rows["absolute_acceleration_m_s2"] == pytest.approx(
        np.hypot(rows["acceleration_m_s2"], omega**2 * 0.381), abs=2e-6
    )


@pytest.mark.parametrize("follower", FOLLOWERS)
def test_corners_are_trimmed_or_filled_into_one_sound_outline(follower):
    design = replace(
        Disc(follower=follower, base_radius=55),
        motion="rise 15 over 100 linear; dwell 40; fall 15 over 150 linear; dwell",
    )
    result = saved(design)
    law = 15 * (np.clip(DEGREES / 100, 0, 1) - np.clip((DEGREES - 140) / 150, 0, 1))
    miss = np.abs(ridden(design, "cam", lambda _: law) - law)
    assert Drawn("disc-cam.dxf").polygon.is_valid
    assert miss[np.abs(DEGREES - 120) > 35].max() < within(design)
    assert miss.max() <= result.figures["motion_error"] + 1e-5
