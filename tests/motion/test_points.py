import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.interpolate import make_interp_spline

from camsynth import CamsynthError
from camsynth.motion.language import parse_motion
from camsynth.units import ANGLE, LENGTH


def motion(text):
    return parse_motion(text, "cycloid", LENGTH)


def at(moving, degrees):
    terms = moving(np.radians(np.atleast_1d(degrees))).terms
    return np.squeeze([term * np.radians(1) ** order for order, term in enumerate(terms)])


def is_smooth(moving):
    before, after = (np.array(moving(moving.knots + by).terms[:3]) for by in (-3e-12, 3e-12))
    return np.allclose(before, after, rtol=1e-5, atol=1e-3)


@given(st.dictionaries(st.integers(0, 359), st.integers(0, 30), min_size=2, max_size=12))
@example({0: 1, 1: 5, 36: 0})
@example({0: 1, 1: 3, 26: 0})
def test_any_points_are_met_smoothly_and_never_overshot(points):
    angles, levels = np.array(sorted(points.items())).T
    moving = motion("; ".join(f"point {y} at {x}" for x, y in zip(angles, levels, strict=True)))
    assert at(moving, angles)[0] == pytest.approx(levels, abs=1e-7)
    assert is_smooth(moving) and moving.overshoot is None
    ends = np.append(angles[1:], angles[0] + 360)
    for start, end, climb in zip(angles, ends, np.roll(levels, -1) - levels, strict=True):
        steps = np.diff(at(moving, np.linspace(start, end, 200))[0])
        assert (steps * np.sign(climb)).min() > -1e-7 and (climb or np.abs(steps).max() < 1e-9)


def test_where_nothing_would_overshoot_it_is_the_periodic_spline_of_least_jerk():
    angles = np.arange(0, 361, 45)
    levels = np.round(10 - 10 * np.cos(np.radians(angles)), 9)
    moving = motion("; ".join(f"point {y} at {x}" for x, y in zip(angles, levels, strict=True)))
    spline, degrees = make_interp_spline(angles, levels, 5, bc_type="periodic"), np.arange(360.0)
    assert at(moving, degrees)[0] == pytest.approx(spline(degrees), abs=1e-7)


def test_rates_are_met_at_any_point():
    moving = motion(
        "point 1 at 10 velocity 0.02; point 4 at 50; "
        "point 15 at 130 velocity 0 acceleration -0.004; point 0 at 260"
    )
    assert at(moving, 130)[:3] == pytest.approx([15, 0, -0.004], abs=1e-9)
    assert at(moving, 10)[:2] == pytest.approx([1, 0.02])
    assert is_smooth(moving)


def test_points_mix_with_segments():
    moving = motion(
        "dwell 30; point 3 at 70; rise 6 over 60 linear; point 12 at 170; dwell 20; "
        "fall over 120; dwell"
    )
    assert is_smooth(moving) and moving.overshoot is None
    assert at(moving, [15, 70, 100, 180, 330])[0] == pytest.approx([0, 3, 6, 12, 0], abs=1e-9)


def test_points_may_gain_a_turn():
    moving = parse_motion(
        "point 0 at 0; point 20 at 90; point 200 at 180", "cycloid", ANGLE, 2 * np.pi
    )
    assert np.degrees(at(moving, [90, 450])[0]) == pytest.approx([20, 380])
    assert at(moving, np.arange(360.0))[1].min() > -1e-9


@pytest.mark.parametrize("velocity", [-0.3, 5])
def test_a_rate_that_forces_an_overshoot_is_met_and_told_of(velocity):
    moving = motion(f"point 0 at 0; point 5 at 60 velocity {velocity}; point 10 at 120")
    assert at(moving, 60)[1] == pytest.approx(velocity) and moving.overshoot.value > 0.1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("point 0 at 0; point 5 at 90; point 3 at 60", "between 90°"),
        ("point 0 at 0; point 5 at 90; point 3 at 90", "already there"),
        ("point 0 at 0; point 5 at 90; point 3 at 360", "does not close"),
        ("point 0 at 0 speed 3", "velocity, acceleration"),
        ("; ".join(f"point {n % 2} at {n / 2}" for n in range(400)), "limit of 360 points"),
    ],
)
def test_points_that_make_no_motion(text, message):
    with pytest.raises(CamsynthError, match=message):
        motion(text)


def test_a_point_may_set_its_jerk():
    """The ramp from rest to a steady speed, with no jerk at either end, is of the sixth degree."""
    ends = "acceleration 0 jerk 0"
    ramp = motion(f"point 0 at 0 velocity 0 {ends}; point 45 at 90 velocity 1 {ends}")
    u = np.linspace(0, 1, 19)
    assert at(ramp, 90 * u)[0] == pytest.approx(45 * (5 * u**4 - 6 * u**5 + 2 * u**6), abs=1e-9)
