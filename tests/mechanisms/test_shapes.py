"""Sliding, part-turn, ring and snail cams, against closed forms and followers of our own."""

from random import Random

import numpy as np
import pytest
import riders
import shapely
from oracles import Drawn, check, cycloid, failures, saved, solve, table, xy

from camsynth import Barrel, CamsynthError, Channel, Disc, Linear, Modulator, build


def test_a_sliding_cam_s_table_is_over_its_travel():
    result = saved(Linear(length=150, motion="dwell 20; rise 15 over 80; dwell", load=30, rpm=20))
    rows, wall = table("linear-motion.csv"), table("linear-cam.csv")
    x = rows["input_mm"]
    assert (x[0], x[-1]) == (0, 150)
    assert rows["position_mm"] == pytest.approx(15 * cycloid((x - 20) / 80), abs=1e-6)
    assert wall["pitch_x_mm"] == pytest.approx(x) and (wall["y_mm"] < wall["pitch_y_mm"]).all()
    assert rows["transfer1"].max() == pytest.approx(2 * 15 / 80, abs=1e-6)
    assert result.figures["peak_velocity"] == pytest.approx(0.375 * 0.150 * 20 / 60)
    assert result.figures["peak_drive_force_n"] == pytest.approx(30 * 0.375)
    steepest = next(c for c in result.summary()["checks"] if c["name"] == "pressure-angle")
    assert (steepest["value"], steepest["at_mm"]) == pytest.approx(
        (np.degrees(np.arctan(0.375)), 60)
    )
    assert "at 60 mm" in steepest["message"]
    assert result.motion([60])["position_mm"] == pytest.approx(7.5)


def test_a_wedge_is_one_line():
    saved(Linear(length=100, motion="rise 10 over 100 linear"))
    (line,) = Drawn("linear-cam.dxf").parts
    assert line == pytest.approx(np.array([0, 100 + 10j]) - 10j * np.exp(1j * np.arctan(0.1)))


def test_a_ring_s_base_radius_is_its_surface_and_a_rise_moves_outward():
    result = saved(Disc(side="inside", base_radius=70, spring_rate=1, preload=5))
    radii = np.abs(Drawn("disc-cam.dxf").points)
    assert (radii.min(), radii.max()) == pytest.approx((70, 90), abs=1e-3)
    # The spring presses outward, so it is slackest at the top.
    assert result.motion([0, 150])["contact_force_n"] == pytest.approx([25, 5])
    given = build(Disc(side="inside", contour="disc-cam.dxf"))
    assert given.figures["base_radius_mm"] == pytest.approx(70, abs=2e-3)
    assert given.motion([60, 150])["position_mm"] == pytest.approx([10, 20], abs=3e-3)


def test_a_part_turn_cam_may_not_come_round_into_its_follower():
    """At its start, the roller is 50 mm out, and the last dwell's corner 60 mm and `gap` behind."""
    gap = np.degrees(np.arcsin(10 / 50))
    motion = "dwell 10; rise 20 over 200; dwell"
    assert build(Disc(span=360 - gap - 0.02, motion=motion)).status == "pass"
    struck = build(Disc(span=360 - gap + 0.02, motion=motion))
    assert failures(struck) == {"interference"} and check(struck, "interference").at_deg == 0
    assert failures(build(Barrel(span=350))) == {"interference"}
    assert failures(build(Disc(span=200, bore=75))) == {"interference"}


def clearing(design, degrees, stroke):
    """A test of whether the follower, at each angle and at some lift, is clear of the metal."""
    follower, points = riders.rider(design, "cam", stroke), Drawn(f"{design.name}-cam.dxf").points
    if design.mechanism == "linear":
        points = np.append(points, points[[-1, 0]].real - 100j)
    metal = shapely.Polygon(xy(points))
    shapely.prepare(metal)
    theta = np.radians(degrees)
    turned = follower.seen(1.0, theta) - follower.seen(0.0, theta)

    def is_clear(lift):
        centre = (follower.tip(lift) - follower.seen(0.0, theta)) / turned
        return ~shapely.dwithin(metal, shapely.points(xy(centre)), follower.roller)

    return is_clear


def any_snail(random):
    stroke, lobes = random.choice([0.5, 3, 8, 20]), random.choice([1, 1, 2, 3])
    share = random.choice([1, 0.6]) / lobes
    keys = {"follower": random.choice(["roller", "knife", "swing-roller"])}
    keys |= {"roller_radius": random.uniform(2, 12), "cutter_radius": random.choice([None, 0.1])}
    keys |= {"curve": random.choice(["arcs", "spline", "points"]), "format": "dxf"}
    law = "linear" if share == 1 / lobes else "cycloid"
    motion = f"rise {stroke} over {360 * share} {law}; drop; dwell; repeat {lobes}"
    if share != 1 / lobes and random.random() < 0.3:
        return Linear(length=360, motion=motion, **keys), stroke, 360 * share
    keys |= {"rotation": random.choice(["ccw", "cw"]), "offset": random.choice([0, 7, -7])}
    return Disc(motion=motion, base_radius=random.uniform(40, 60), **keys), stroke, 360 * share


@pytest.mark.seeds(6)
def test_a_snail_s_follower_keeps_its_law_rolls_off_as_stated_and_falls_clear(seed):
    design, stroke, edge = any_snail(Random(seed))
    result = saved(design)
    assert result.ok, design
    rolls = result.figures.get("roll_off_deg", result.figures.get("roll_off_mm"))
    period = 360 / int(design.motion[-1])
    degrees = np.append(np.arange(0.6, 359, 2.5), [edge - 0.02, edge + rolls + 0.02])
    degrees = degrees[(degrees - edge + 0.01) % period > rolls + 0.02]
    (law,) = (v for k, v in result.motion(degrees).items() if k.startswith("position"))
    is_clear = clearing(design, degrees, stroke)
    found = solve(lambda lift: is_clear(lift) - 0.5, law - 0.02, law + 0.02)
    assert np.abs(found - law).max() <= result.figures["motion_error"] + 2e-5, design
    # Just after it has rolled off, its whole way down is free. Just before, it is not.
    way_down = np.linspace(law[-1] + 0.003, stroke, 200)
    assert clearing(design, np.full(200, edge + rolls + 0.02), stroke)(way_down).all(), design
    assert not clearing(design, np.full(200, edge + rolls - 0.1), stroke)(way_down).all()


@pytest.mark.parametrize(
    ("drop", "known"),
    [(20, np.arcsin(10 / 60)), (2, np.arccos((50**2 + 42**2 - 100) / (2 * 50 * 42)))],
)
def test_the_roll_off_angle_is_the_triangle_s(drop, known):
    result = build(Disc(motion=f"dwell 60; rise {drop} over 200; dwell 100; drop"))
    assert result.figures["roll_off_deg"] == pytest.approx(np.degrees(known), abs=2e-4)


def test_a_knife_s_notch_takes_a_cutter_but_leaves_no_thin_lip():
    snail = Disc(follower="knife", motion="rise 10 over 300; dwell 60; drop")
    assert build(snail.changed({"cutter-radius": 2.5})).status == "pass"
    assert (
        "--cutter-radius 2.9 would"
        in check(build(snail.changed({"cutter-radius": 4})), "curvature").hint
    )


def test_a_notch_may_not_break_into_the_bore():
    keys = {"follower": "knife", "cutter_radius": 6, "base_radius": 18}
    snail = Disc(motion="rise 20 over 120 linear; drop; repeat 3", **keys)
    least = saved(snail.changed({"cutter-radius": 5})).summary()["contours"]["cam"]["min_radius_mm"]
    assert (
        least == pytest.approx(np.abs(Drawn("disc-cam.dxf").points).min(), abs=1e-3)
        and least < 17.6
    )
    assert failures(build(snail.changed({"cutter-radius": 5, "bore": 35.4}))) == {"interference"}


def test_a_snail_s_table_keeps_the_roller_on_its_edge():
    saved(Disc(motion="rise 20 over 360 linear; drop 20", roller_radius=6))
    rows = table("disc-cam.csv")
    reach = np.hypot(rows["x_mm"] - rows["pitch_x_mm"], rows["y_mm"] - rows["pitch_y_mm"])
    assert reach == pytest.approx(6, abs=1e-3)


def test_a_drop_claims_no_stress_and_no_force():
    snail = Disc(motion="rise 20 over 360 linear; drop", load=50, thickness=5)
    result = build(snail)
    assert check(result, "contact-stress").status == "warn"
    assert result.figures["peak_contact_force_n"] is None
    assert failures(build(snail.changed({"max-contact-stress": 3000}))) == {"contact-stress"}


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (
            Disc(motion="rise 1 over 5; drop; repeat 72", roller_radius=30, law="linear"),
            "no cam to land on",
        ),
        (Disc(motion="rise 9 over 360; drop", side="inside"), "against its spring"),
        (Linear(motion="rise 9 over 200; drop"), "ends the cam"),
    ],
)
def test_a_drop_that_cannot_happen_fails(design, message):
    assert message in check(build(design), "assembly").message


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        (Disc, {"follower": "flat"}, "sprung roller or knife"),
        (Disc, {"closure": "groove"}, "sprung roller or knife"),
        (Barrel, {"closure": "spring"}, "sprung roller or knife"),
        (Channel, {}, "sprung roller or knife"),
        (Modulator, {"motion": "rise 365 over 360; drop 5"}, "sprung roller or knife"),
        (Disc, {"format": "servo"}, "no servo"),
        (Disc, {"side": "inside", "follower": "flat"}, "cannot reach into a ring"),
        (Disc, {"span": 90, "lift_table": "a.csv", "motion": None}, "whole turn"),
    ],
)
def test_what_cannot_go_together_is_refused(kind, keys, message):
    with pytest.raises(CamsynthError, match=message):
        build(kind(**{"motion": "rise 9 over 300; drop; dwell", **keys}))
