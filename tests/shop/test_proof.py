"""What the proof claims is held to followers that know nothing of it."""

import math
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest
from oracles import Drawn, check, cycloid, failures, saved, solve, table
from riders import Written, misses

from camsynth import Barrel, Channel, Disc, Linear, Modulator, Rapier, build
from camsynth.geometry.chain import Chain
from camsynth.motion.laws import LAWS
from camsynth.readout import Readout
from camsynth.reports.words import check_cells
from camsynth.result import build_of
from camsynth.shop.outline import Arcs, Polyline
from camsynth.shop.proof import proved, ridden_figures

FORMS = ["arcs", "polyline", "spline", "points"]
OF_THE_DESIGN = {"assembly", "undercut", "interference", "pressure-angle"}


@np.errstate(all="ignore")
def with_outline(result, outline):
    piece = proved(build_of(result).workpieces[0].contour, outline)
    return replace(result, checks=piece.checks, figures=ridden_figures([piece]))


def test_the_proof_catches_a_roller_offset_along_the_radius():
    result = saved(Disc())
    pitch = table("disc-cam.csv")["pitch_x_mm"] + 1j * table("disc-cam.csv")["pitch_y_mm"]
    wrong = with_outline(
        result, Polyline(pitch * (1 - 10 / np.abs(pitch)), np.zeros(3600), True, 1.0)
    )
    assert failures(wrong) == {"accuracy"}
    assert check(wrong, "accuracy").value == pytest.approx(0.57, abs=0.005)
    assert wrong.figures["motion_error"] > 0.45


@pytest.mark.parametrize("design", [Disc(), Disc(follower="flat"), Modulator()])
def test_the_proof_catches_one_arc_that_bulges_by_three_microns(design):
    result = build(design)
    chain = build_of(result).workpieces[0].outline.chain()
    sweep = chain.sweep.copy()
    sweep[9] += np.sign(sweep[9]) * 8 * 0.003 / chain.length[9]
    wrong = with_outline(result, Arcs.of(replace(chain, sweep=sweep), 1.0))
    assert failures(wrong) == {"accuracy"}
    assert 0.002 < check(wrong, "accuracy").value < 0.004


@pytest.mark.parametrize("fault", ["mirrored", "turned", "in inches", "spur"])
def test_the_proof_catches_gross_faults(fault):
    result = build(
        Disc(
            motion="rise 20 over 50; dwell 100; fall 20 over 60; dwell",
            base_radius=90,
            curve="points",
            tolerance=0.01,
        )
    )
    points = build_of(result).workpieces[0].outline.vertices
    wrong = {
        "mirrored": points.conjugate(),
        "turned": points * np.exp(0.001j),
        "in inches": points / 25.4,
        "spur": np.insert(points, 51, [points[50] * 1.01, points[50]]),
    }[fault]
    chain = Chain(wrong, np.roll(wrong, -1), np.zeros(len(wrong)), True)
    assert failures(with_outline(result, Polyline.of(chain, 1.0))) == {"accuracy"}


@pytest.mark.parametrize(
    ("design", "known"),
    [
        (Disc(tolerance=0.01), 27),
        (Disc(), 14),
        (Disc(tolerance=0.0001), 6.4),
        (Disc(motion="rise 3 over 120; dwell 60; fall 3 over 120; dwell"), 23),
        (Modulator(), 18),
        (Rapier(), 16),
    ],
)
def test_the_acceleration_error_of_arcs_is_the_known_one(design, known):
    """Those were sampled, and so fall a little short of the step at an arc's very end."""
    assert known - 0.5 < build(design).figures["acceleration_error_pct"] < 1.1 * known


@pytest.mark.parametrize(
    "design",
    [Disc(law="linear"), Disc(follower="flat", curve="points"), Barrel(curve="points")],
)
def test_an_acceleration_with_no_bound_is_null_and_fails_only_a_limit(design):
    result = build(design)
    assert result.ok and result.summary()["figures"]["acceleration_error_pct"] is None
    assert failures(build(design.changed({"max-acceleration-error": 50}))) == {"accuracy"}


def assert_claims_hold(result, count=400):
    """No claim is under what a follower finds, and none is far over it."""
    claimed = result.figures["motion_error"], result.figures["acceleration_error_pct"]
    found = np.max([misses(result, name, count) for name in result.summary()["contours"]], axis=0)
    assert found[0] <= claimed[0] * 1.002 + 2e-8
    assert claimed[1] is None or found[1] <= claimed[1] * 1.002 + 0.02
    if claimed[1] is not None and result.design.curve != "points":
        assert found[0] >= 0.5 * claimed[0] - 2e-8 and found[1] >= 0.4 * claimed[1]


def any_motion(random):
    ranges = (1, 20), (60, 140), (60, 140), (0, 359), (0, 60)
    text = "start {3}; rise {0} over {1}; dwell {4}; fall {0} over {2}; dwell"
    return text.format(*(random.randint(*limits) for limits in ranges))


def any_ramp(random):
    """It fills 200 degrees, or 200 mm."""
    numbers = (random.randint(*limits) for limits in ((5, 30), (1, 20), (70, 160)))
    return "dwell {}; rise {} over {}; dwell".format(*numbers)


def drawn(random, values):
    """A pair is a range, and a list holds choices."""
    if callable(values):
        return values(random)
    return random.uniform(*values) if isinstance(values, tuple) else random.choice(values)


on_a_disc = {"motion": any_motion, "base_radius": (35, 60), "offset": (-8, 8)}
on_a_disc |= {"rotation": ["ccw", "cw"], "roller_radius": (2, 15)}
in_a_ring = on_a_disc | {"base_radius": (55, 80), "follower": ["roller", "knife", "swing-roller"]}
in_a_ring |= {"closure": ["spring", "conjugate"]}
on_a_drum = {"motion": any_motion, "radius": (25, 150), "roller_radius": (2, 12)}
MECHANISMS = {
    **{
        f"{follower}-{closure}": (Disc, {"follower": follower, "closure": closure}, on_a_disc)
        for follower in ("roller", "flat", "knife", "swing-roller", "swing-flat")
        for closure in ("spring", "conjugate", "groove")
        if closure != "groove" or "roller" in follower
    },
    "barrel": (Barrel, {"depth": 6}, on_a_drum),
    "swing-barrel": (Barrel, {"depth": 6, "follower": "swing-roller"}, on_a_drum),
    "end": (Barrel, {"depth": 6, "closure": "spring"}, on_a_drum),
    "part-turn-barrel": (Barrel, {"depth": 6, "span": 200}, on_a_drum | {"motion": any_ramp}),
    "part-turn": (
        Disc,
        {"span": 200},
        on_a_disc | {"motion": any_ramp, "follower": ["roller", "flat", "swing-roller"]},
    ),
    "ring": (Disc, {"side": "inside"}, in_a_ring),
    "linear": (Linear, {}, {"motion": any_ramp, "follower": ["roller", "knife", "swing-roller"]}),
    "slot": (Linear, {"closure": "groove"}, {"motion": any_ramp, "roller_radius": (2, 15)}),
    "channel": (Channel, {}, {"width": (25, 90), "height": (1, 12)}),
    "modulator": (Modulator, {}, {"alpha": (45, 70), "output_crank": (200, 400)}),
}
ANY = {
    "law": [law for law in LAWS if law != "optimal"],
    "output_unit": ["mm", "in"],
    "tolerance": [0.01, 0.001],
}


@pytest.mark.seeds(2)
@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_no_claim_is_too_low_and_no_sound_design_fails(mechanism, seed):
    """Its first seed takes a form of arcs, and its second one of the others."""
    (kind, fixed, open_), random = MECHANISMS[mechanism], Random(f"{mechanism} {seed}")
    turn = list(MECHANISMS).index(mechanism) + seed // 2
    curve = FORMS[(turn % 2, 2 + turn // 2 % 2)[seed % 2]]
    for _ in range(10):
        values = {key: drawn(random, values) for key, values in (open_ | ANY).items()}
        result = saved(kind(**fixed, **values, curve=curve, format="dxf"))
        assert failures(result) <= OF_THE_DESIGN, values
        if result.ok:
            break
    assert result.ok
    assert_claims_hold(result)


@pytest.mark.parametrize(
    ("design", "key", "limit", "most_segments"),
    [
        (Disc(), "max-acceleration-error", 2, 54 * 14 / 2),
        (Disc(follower="flat", curve="spline"), "max-acceleration-error", 0.5, 100),
        (Modulator(), "max-acceleration-error", 1, 284 * 18),
        (Barrel(follower="swing-roller", curve="polyline"), "max-acceleration-error", 5, 200),
        (Modulator(output_unit="in"), "max-motion-error", 0.0001, 284 * 10 ** (1 / 3)),
        (Disc(follower="swing-flat", curve="points"), "max-motion-error", 0.0003, 1200),
    ],
)
def test_the_fit_is_refined_until_a_limit_holds(design, key, limit, most_segments):
    """It takes fewer segments than a finer tolerance would, where that is the bound given."""
    figure = "motion_error" if "motion" in key else "acceleration_error_pct"
    result = saved(design.changed({key: limit, "format": "dxf"}))
    assert result.ok and limit / 2 < result.figures[figure] <= limit
    assert all(c["segments"] < most_segments for c in result.summary()["contours"].values())
    assert_claims_hold(result)


def test_a_linkage_s_magnified_error_can_be_limited_in_the_program_too():
    design = Rapier(max_motion_error=0.004, format="dxf,gcode", cutter_radius=5, thickness=5)
    rows = [c for c in build(design).checks if c.name == "accuracy" and c.limit == 0.004]
    assert [c.status for c in rows] == ["pass", "pass"] and "G-code" in rows[1].message
    assert "accuracy" in failures(build(design.changed({"max-motion-error": 0.0002})))


def test_a_limit_that_is_met_already_changes_no_file():
    saved(Disc(), "plain"), saved(Disc(max_motion_error=0.01, max_acceleration_error=20))
    assert Path("disc-cam.dxf").read_bytes() == Path("plain/disc-cam.dxf").read_bytes()


@pytest.mark.parametrize("design", [Barrel(), Disc(thickness=5, control="fanuc")])
def test_a_program_that_can_hold_no_acceleration_warns(design):
    keys = {"max-acceleration-error": 10, "format": "gcode", "cutter-radius": 8}
    faults = [c for c in build(design.changed(keys)).checks if c.status != "pass"]
    assert faults and all(c.status == "warn" and "holds no limit" in c.message for c in faults)


def test_the_terminal_shows_the_limit_that_is_nearest_and_a_sweep_that_it_holds_none(cli):
    words = "disc --max-acceleration-error 2 --max-motion-error 0.0005"
    assert "max 2 %" in cli(words).out
    assert "max-acceleration-error has no effect" in cli(words, "--sweep", "offset=0,1").out


def test_motion_lost_at_a_corner_fails_a_limit_and_names_the_law():
    found = [c for c in build(Disc(law="linear", max_motion_error=0.01)).checks if c.limit == 0.01]
    assert found[0].status == "fail" and "velocity is continuous" in found[0].hint


@pytest.mark.parametrize("curve", FORMS)
@pytest.mark.parametrize("base", ["2in", "1.3in", "3.7in"])
def test_a_knife_in_inches_does_not_fall_between_two_arcs(cli, base, curve):
    motion = "rise 1in over 120; dwell 60; fall 1in over 120; dwell"
    words = f"disc --follower knife --output-unit in --base-radius {base} --curve {curve} --json"
    for law in ("cycloid", "linear"):
        run = cli(words, "--law", law, "--motion", motion)
        assert run.code == 0 and run.json["figures"]["motion_error"] < 0.0015


def near_dead_point(degrees):
    """A modulator whose output leads the input by all but some degrees of what the fork allows."""
    u = np.arccos(1 - 150 / 180) / (2 * np.pi)
    lead = np.radians(15 + 150 * u - 180 * cycloid(u) + degrees)
    return Modulator(alpha=80, arm=200, roller_radius=10, output_crank=660 * math.cos(lead))


@pytest.mark.parametrize("curve", ["arcs", "spline", "points"])
def test_near_a_dead_point_the_fit_is_refined_until_the_linkage_gets_by(curve):
    result = saved(near_dead_point(0.05).changed({"curve": curve, "tolerance": 0.01}))
    assert check(result, "assembly").value == pytest.approx(0.05, abs=1e-4)
    assert result.ok and misses(result, "cam")[0] <= result.figures["motion_error"] * 1.002


def test_at_a_dead_point_the_failure_names_it_and_shows_no_value():
    result = build(near_dead_point(1e-4))
    failed = [c for c in result.checks if c.status == "fail"]
    assert failed and all("slotted fork passes its dead point" in c.message for c in failed)
    assert all(check_cells(c, result.design.readout)[:2] == ("", "") for c in failed)


def test_a_failed_row_never_shows_a_value_within_its_limit():
    piece = build_of(build(Disc(tolerance=0.00001))).workpieces[0]
    (row,) = piece._replace(deviation=piece.deviation._replace(value=1.0000001e-5)).checks
    assert (row.status, *check_cells(row, Readout())[:2]) == (
        "fail",
        "0.000011 mm",
        "max 0.00001 mm",
    )


@pytest.mark.parametrize(("name", "side"), [("lower", -1), ("upper", 1)])
def test_a_barrel_s_wall_is_the_real_roller_s_envelope(name, side):
    """At u along the roller's axis, u·cos φ + s′·sin φ = 0 and u² + r²·cos² φ = ρ²."""
    motion = "rise 25 over 120; dwell 60; fall 25 over 120; dwell"
    saved(Barrel(radius=30, roller_radius=6, depth=8, motion=motion))
    rows, law = table(f"barrel-{name}.csv"), table("barrel-motion.csv")
    slope, flat = law["transfer1"], np.full(len(rows), 30.0)
    u = solve(lambda u: u**2 + 36 * slope**2 / (u**2 + slope**2) - 900, flat - 6, flat + 1)
    across = side * (1j * u - slope) / np.hypot(u, slope)
    x = 30 * (np.radians(rows["input_deg"]) + np.arctan(6 * across.real / u))
    wall = x + 1j * (law["position_mm"] + 6 * across.imag)
    assert rows["x_mm"] + 1j * rows["y_mm"] == pytest.approx(wall, abs=3e-6)
    assert Drawn(f"barrel-{name}.dxf").distance(wall).max() < 0.001
    # The flat drawing's wall stands that far inside the roller.
    pitch = rows["pitch_x_mm"] + 1j * rows["pitch_y_mm"]
    assert Drawn(f"barrel-{name}.dxf").distance(pitch).max() - 6 == pytest.approx(0.0061, abs=0.001)


def test_a_wall_s_radius_in_the_table_is_that_of_its_own_points():
    result = build(Barrel(radius=30, roller_radius=12, depth=3, follower="swing-roller"))
    rows = [result.contour("lower", np.arange(5, 115) + by) for by in (-0.01, 0, 0.01)]
    before, at, after = (row["x_mm"] + 1j * row["y_mm"] for row in rows)
    curvature = -2 * np.angle((after - at) / (at - before)) / np.abs(after - before)
    assert 1 / rows[1]["curvature_radius_mm"] == pytest.approx(curvature, abs=1e-6)


@pytest.mark.parametrize("follower", ["roller", "swing-roller"])
def test_a_corner_in_a_barrel_is_filled_with_the_real_roller_s_shape(follower):
    motion = "dwell 30; rise 30 over 50 linear; dwell 100; fall 30 over 150 linear; dwell"
    keys = {"radius": 30, "roller_radius": 10, "depth": 2, "arm": 50, "tolerance": 0.0001}
    assert saved(Barrel(follower=follower, motion=motion, **keys)).ok
    wall = Written("barrel-lower.dxf")
    points = wall(np.linspace(0, 40, 4000))
    apart = np.abs(30 * np.sin(points.real / 30 - np.radians(30)) + 1j * points.imag)
    touching = np.flatnonzero(apart < 10.0001)
    assert apart.min() > 9.9999 and len(touching) == np.ptp(touching) + 1 > 700
