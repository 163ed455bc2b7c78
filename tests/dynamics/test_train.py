"""The steady state, against known values and against stepping through time."""

import numpy as np
import pytest
from oracles import check, default_lift, failures, modulator_output, saved, table
from scipy.integrate import odeint
from scipy.interpolate import CubicSpline

from camsynth import CamsynthError, Channel, Disc, Linear, Modulator, build, load
from camsynth.checks.examining import examine
from camsynth.motion.factors import peak_factors

RINGING = {"rpm": 400, "natural_frequency": 50, "damping": 0.05}  # 7.5 waves a turn


@pytest.mark.parametrize(
    ("keys", "error", "in_a_dwell"),
    [
        ({"law": "cycloid"}, 0.83775, 0.31777),
        ({"law": "poly4567"}, 0.82209, 0.27898),
        ({"law": "poly56789"}, 1.29326, 0.17573),
        ({"law": "poly56789", "polydyne": True}, 0.08948, 0.01906),
    ],
)
def test_the_known_errors(keys, error, in_a_dwell):
    figures = build(Disc(**RINGING, **keys)).figures
    assert figures["dynamic_error_mm"] == pytest.approx(error, abs=1e-5)
    assert figures["dwell_vibration_mm"] == pytest.approx(in_a_dwell, abs=1e-5)
    assert (
        max(figures[f"dwell{n}_dynamic_error_mm"] for n in (1, 2)) == figures["dwell_vibration_mm"]
    )


def test_poly56789_s_peak_factors():
    assert peak_factors("poly56789") == pytest.approx((2.4609, 9.3720, 78.75), abs=5e-5)


def stepped(cam, rate, damping, turns, theta):
    """The output and its acceleration in the last turn. The damper acts on a state, not on c′."""

    def slope(at, state):
        lag = state[0] - cam(np.degrees(at))
        return [state[1] - 2 * damping * rate * lag, -(rate**2) * lag]

    at, limits = [0, *theta + 2 * np.pi * turns], {"hmax": 0.05, "mxstep": 10**6}
    return odeint(slope, [0, 0], at, tfirst=True, rtol=1e-11, atol=1e-10, **limits)[1:, 0]


def gaining(degrees):
    return modulator_output(degrees % 360) + 360 * (degrees // 360)


def cornered(degrees):
    return np.interp(degrees % 360, [0, 120, 180, 300], [0, 20, 20, 0])


@pytest.mark.parametrize(
    ("design", "cam", "turns"),
    [
        (Disc(), default_lift, 5),
        (Disc(law="linear"), cornered, 5),
        (Modulator(), gaining, 5),
        (
            Linear(length=360, motion="rise 20 over 120; dwell"),
            lambda x: default_lift(min(x, 150)),
            0,
        ),
    ],
    ids=["disc", "corners", "modulator", "from rest"],
)
def test_it_agrees_with_stepping_through_time(design, cam, turns):
    result = build(design.changed({"rpm": 400, "natural-frequency": 42, "damping": 0.1}))
    degrees = np.arange(0.5, 360)
    found = result.motion(degrees)[f"dynamic_position_{result.unit}"]
    expected = stepped(cam, 6.3, 0.1, turns, np.radians(degrees)) - turns * cam(360) * bool(turns)
    assert found == pytest.approx(expected, abs=2e-6)
    miss = np.abs(expected - [cam(at) for at in degrees]).max()
    assert miss <= result.figures[f"dynamic_error_{result.unit}"] < 1.01 * miss


def test_the_contact_force_follows_the_mass_and_may_lift_off_where_the_rigid_one_holds():
    design = Disc(**RINGING, mass=2, spring_rate=3, preload=80)
    result, degrees = build(design), np.arange(0, 360, 0.1)
    rows, slope = (
        result.motion(degrees),
        np.radians(result.contour("cam", degrees)["pressure_angle_deg"]),
    )
    y = rows["dynamic_position_mm"]
    bend = (np.roll(y, 1) - 2 * y + np.roll(y, -1)) / np.radians(0.1) ** 2 * (400 * np.pi / 30) ** 2
    force = (2 * bend / 1000 + 80 + 3 * y) / np.cos(slope)
    assert rows["dynamic_contact_force_n"] == pytest.approx(force, abs=0.02)
    assert result.figures["peak_dynamic_contact_force_n"] == pytest.approx(force.max(), abs=0.02)
    marginal = build(design.changed({"preload": result.figures["least_preload_n"] + 1}))
    assert [c.status for c in marginal.checks if c.name == "lift-off"] == ["pass", "warn"]


def test_an_undamped_resonance_has_no_bound_unless_the_motion_lacks_that_harmonic():
    tuned = Disc(rpm=600, natural_frequency=50)
    assert build(tuned).figures["dynamic_error_mm"] is None and "--damping" in build(tuned).notes[0]
    even = build(tuned.changed({"natural-frequency": 60})).figures["dynamic_error_mm"]
    near = build(tuned.changed({"natural-frequency": 60.0001})).figures["dynamic_error_mm"]
    assert even == pytest.approx(near, rel=1e-4)


def test_a_polydyne_cam_gives_the_law_at_its_speed_and_is_the_one_that_is_cut():
    design = Disc(**RINGING | {"damping": 0}, law="poly56789", polydyne=True)
    result = saved(design)
    rows, wall = table("disc-motion.csv"), table("disc-cam.csv")
    assert rows["dynamic_position_mm"] == pytest.approx(rows["position_mm"], abs=2e-6)
    assert np.abs(rows["cam_position_mm"] - rows["position_mm"]).max() == pytest.approx(
        0.75966, abs=2e-5
    )
    assert np.hypot(wall["pitch_x_mm"], wall["pitch_y_mm"]) == pytest.approx(
        50 + rows["cam_position_mm"], abs=3e-6
    )
    assert check(result, "pressure-angle").value == pytest.approx(
        wall["pressure_angle_deg"].max(), abs=1e-3
    )
    damped = build(design.changed({"damping": 0.1}))
    rows = damped.motion(np.arange(0, 360.01, 0.1))
    cut = CubicSpline(rows["input_deg"], rows["cam_position_mm"], extrapolate="periodic")
    degrees = np.arange(0.25, 360, 0.5)
    for word, share in (("slower", 0.9), ("faster", 1.1)):
        y = stepped(cut, 7.5 / share, 0.1, 3, np.radians(degrees))
        miss = np.abs(y - damped.motion(degrees)["position_mm"]).max()
        assert damped.figures[f"{word}_dynamic_error_mm"] == pytest.approx(miss, rel=2e-3)


@pytest.mark.parametrize(
    "design",
    [
        Modulator(law="poly56789", alpha=60, arm=383, output_crank=250),
        Disc(
            law="poly56789", follower="swing-roller", linkage=[{"type": "lever", "output-arm": 90}]
        ),
        Disc(ellipse=(55, 65), harmonics=6),
        Disc(motion="rise 9 over 180 formula(u^2*(3-2*u)); fall over 180", harmonics=5),
    ],
    ids=["modulator", "linkage", "given cam", "formula"],
)
def test_polydyne_cancels_the_error_of_any_mechanism(design):
    plain = design.changed({"rpm": 200, "natural-frequency": 61})
    before, after = build(plain), build(plain.changed({"polydyne": True}))
    key = f"dynamic_error_{after.unit}"
    assert after.ok and after.figures[key] < 1e-7 < 0.01 < before.figures[key]


@pytest.mark.parametrize(("count", "known"), [(1, 0.0358984), (3, 0.0019358), (5, 0.00011585)])
@pytest.mark.parametrize("law", ["cycloid", "modified-sine"])
def test_harmonics_hold_the_dwells_as_well_as_can_be(count, known, law):
    result = build(Disc(harmonics=count, law=law))
    assert result.figures["dwell_error_mm"] / 20 == pytest.approx(known, rel=1e-4)
    lift = result.motion(np.arange(360.0))["position_mm"]
    assert np.abs(np.fft.rfft(lift)[count + 1 :]).max() < 1e-8
    assert np.abs(lift - 20)[120:181].max() <= result.figures["dwell_error_mm"] + 1e-9


def test_harmonics_keep_a_stroke_a_gain_and_the_heald_s_true_rest():
    lobe = build(Disc(motion="rise 20 over 100; fall over 100; dwell", harmonics=6))
    assert lobe.motion([100])["position_mm"] == pytest.approx(
        20, abs=lobe.figures["dwell_error_mm"] + 1e-3
    )
    plain, smooth = (build(Modulator(heald_band=1, harmonics=n)) for n in (None, 4))
    position = smooth.motion(np.arange(0, 360.01, 0.01))["position_deg"]
    assert position[-1] - position[0] == pytest.approx(360)
    rests = np.mean(np.abs(np.cos(np.radians(position))) > 0.98) * 180
    assert smooth.figures["heald_rest_deg"] == pytest.approx(rests, abs=0.02)
    assert abs(rests - plain.figures["heald_rest_deg"]) > 0.1


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        (Disc, {"polydyne": True}, "needs --natural-frequency"),
        (Disc, RINGING | {"polydyne": True}, "jerk jumps at 120.0°.*poly56789"),
        (Disc, RINGING | {"polydyne": True, "law": "poly4567"}, "fourth derivative"),
        (Disc, RINGING | {"polydyne": True, "ellipse": (55, 65)}, "--harmonics"),
        (Channel, {"harmonics": 3}, "repeats"),
        (Disc, {"rpm": "auto"}, "no check limits"),
        (Disc, {"rpm": "auto", "base_radius": "auto"}, "one of them at a time"),
        (Disc, {"minimize": "torque", "vary": "offset=0:5"}, "needs a load"),
        (Disc, {"minimize": "vibration", "vary": "rpm=99:105"}, "natural-frequency"),
    ],
)
def test_what_is_refused(kind, keys, message):
    with pytest.raises(CamsynthError, match=message):
        build(kind(**keys))


def test_the_greatest_speed_is_where_the_spring_lets_go_and_saves_as_a_number():
    design = Disc(mass=2, spring_rate=3, preload=60)
    result = saved(design.changed({"rpm": "auto"}))
    limit = build(design).figures["lift_off_rpm"]
    assert (
        limit - 0.1 < result.design.rpm <= limit and "lift-off decides" in result.search_report[0]
    )
    assert load("disc.toml").rpm == result.design.rpm
    assert failures(build(design.changed({"rpm": "auto", "preload": 0, "load": -1}))) == {
        "lift-off"
    }


def test_with_a_train_no_faster_speed_passes():
    design = Disc(
        mass=2, spring_rate=3, preload=60, natural_frequency=50, damping=0.02, format="csv"
    )
    result = build(design.changed({"rpm": "auto"}))
    assert result.status == "pass"
    faster = np.linspace(1.002 * result.design.rpm, build(design).figures["lift_off_rpm"], 12)
    assert all(examine(design.changed({"rpm": rpm})).status != "pass" for rpm in faster)


def test_a_search_finds_the_speed_of_least_vibration_and_the_spring_of_least_torque(short_search):
    ringing = Disc(**RINGING, vary="rpm=400:480", minimize="vibration")
    swept = [
        examine(Disc(**RINGING | {"rpm": rpm})).figures["dynamic_error_mm"]
        for rpm in range(400, 481, 10)
    ]
    assert build(ringing).figures["dynamic_error_mm"] <= min(swept) + 1e-4
    sprung = Disc(mass=2, rpm=400, preload=200, vary="preload=0:300", minimize="torque")
    least = build(sprung.changed({"vary": None, "minimize": None})).figures["least_preload_n"]
    assert build(sprung).design.preload == pytest.approx(least, rel=1e-3)
