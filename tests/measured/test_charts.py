"""From a table's rows to a motion: dwells, charts, seams and steps."""

from pathlib import Path

import numpy as np
import pytest
from oracles import default_lift, modulator_output, poly345, second_derivative

from camsynth.design.reading import Reading
from camsynth.measured.lift_table import tabled_motion
from camsynth.units import ANGLE, LENGTH

FINE = np.arange(7200) / 20


def motion_of(angles, positions, decimals=6, turning=False):
    """The motion as a function of degrees, and what was said of it."""
    rows = np.column_stack([angles, positions])
    np.savetxt("t.csv", rows, ["%.6f", f"%.{decimals}f"], ",", header="angle,position")
    quantity = ANGLE if turning else LENGTH
    found = tabled_motion(Path("t.csv"), Reading(), 360.0, quantity, 2 * np.pi * turning)
    doubts = " ".join(check.message for check in found.remarks.checks)
    return (lambda degrees: found.motion(np.radians(degrees)) * quantity.to_unit), doubts


def is_smooth(motion, angles):
    """Whether velocity and acceleration are continuous at the angles."""
    before, after, all_round = motion(angles - 1e-8), motion(angles + 1e-8), motion(FINE)
    return all(
        np.abs(after[k] - before[k]).max() < 1e-5 * np.abs(all_round[k]).max() for k in (1, 2)
    )


@pytest.mark.seeds(6)
def test_a_random_chart_goes_through_its_rows_and_stays_between_them(seed):
    rng, turning = np.random.default_rng(seed), seed % 3 == 0
    angles = np.sort(rng.choice(np.arange(0, 360, 10.0), rng.integers(6, 16), replace=False))
    levels = (
        np.sort(angles + rng.integers(-20, 20, len(angles))).clip(0, 350)
        if turning
        else rng.integers(0, 200, len(angles)) / 10
    )
    first = rng.integers(len(angles) - 3)
    levels[first : first + 3] = levels[first]
    angles, levels = (
        np.append(angles, angles[0] + 360),
        np.append(levels, levels[0] + 360 * turning),
    )
    motion, _ = motion_of(angles, levels, turning=turning)
    between = motion(np.linspace(angles[:-1], angles[1:], 50).ravel())[0].reshape(50, -1)
    assert between[0] == pytest.approx(levels[:-1], abs=1e-4)
    assert (between >= np.minimum(levels[:-1], levels[1:]) - 1e-4).all()
    assert (between <= np.maximum(levels[:-1], levels[1:]) + 1e-4).all()
    assert between[:, first : first + 2] == pytest.approx(levels[first], abs=1e-9)
    assert is_smooth(motion, angles)


def test_a_move_between_two_dwells_is_the_polynomial_of_least_jerk():
    motion, doubts = motion_of([0, 120, 180, 300, 360], [0, 20, 20, 0, 0])
    expected = 20 * (poly345(FINE / 120) - poly345((FINE - 180) / 120))
    assert motion(FINE)[0] == pytest.approx(expected, abs=1e-5) and not doubts


def test_three_rows_make_a_motion():
    motion, doubts = motion_of([0, 100, 360], [0, 20, 0])
    lift = motion(FINE)[0]
    assert (lift.min(), lift.max(), FINE[lift.argmax()]) == pytest.approx((0, 20, 100), abs=1e-4)
    assert is_smooth(motion, np.array([0, 100])) and not doubts


@pytest.mark.parametrize(
    ("step", "decimals"), [(0.01, 2), (0.1, 2), (1, 2), (1, 6), (5, 2), (15, 3)]
)
def test_a_rounded_table_keeps_its_dwells_and_its_acceleration(step, decimals):
    angles = np.arange(0, 360, step)
    motion, doubts = motion_of(angles, default_lift(angles), decimals)
    lift, _, acceleration, _ = motion(FINE).terms
    assert lift[2440:3560] == pytest.approx(20, abs=1e-9)
    assert (lift.min(), lift.max()) == pytest.approx((0, 20), abs=1e-6)
    true = second_derivative(default_lift, FINE)
    assert np.abs(acceleration - true).max() < 0.1 * true.max() and not doubts


@pytest.mark.parametrize(("step", "decimals"), [(1, 2), (5, 1)])
def test_a_peak_that_rounds_to_equal_rows_is_no_dwell(step, decimals):
    angles = np.arange(0, 360, step)
    motion, _ = motion_of(angles, 6 - 6 * np.cos(np.radians(angles)), decimals)
    assert motion(FINE)[2] == pytest.approx(6 * np.cos(np.radians(FINE)), abs=0.9)


def test_a_modulator_s_pauses_are_exact_across_the_seam():
    angles = np.arange(0, 360, 5.0)
    motion, _ = motion_of(angles, modulator_output(angles) % 360, 4, turning=True)
    assert motion(np.linspace(-15, 15, 61))[0] == pytest.approx(0, abs=1e-9)
    assert motion(FINE)[0] == pytest.approx(modulator_output(FINE), abs=0.001)


@pytest.mark.parametrize(("start", "drift"), [(0, 0.002), (60, 0.02), (180, 0.2), (60, 0.5)])
@pytest.mark.parametrize("last", [359, 359.99, 360])
def test_ends_that_nearly_meet_are_never_an_impact(start, drift, last):
    angles = np.append(np.arange(359.0), [359, last][: 1 + (last > 359)])
    motion, doubts = motion_of(
        angles, 6 - 6 * np.cos(np.radians(angles + start)) + drift * angles / 360
    )
    assert np.abs(motion(FINE)[2]).max() < 150 and is_smooth(motion, FINE)
    assert doubts.count("jumps") == (drift > 0.1)


def test_many_steps_are_one_sentence_with_their_count_and_the_worst():
    angles = np.arange(360.0)
    stairs = 0.1 * (angles // 30 % 2) + 0.1 * ((angles >= 150) & (angles < 180))
    doubts = motion_of(angles, default_lift(angles) + stairs)[1]
    assert (
        doubts.count("jumps") == 1 and "by 0.2 mm at 149.5° of the cam, the largest of 12" in doubts
    )


def test_even_samples_keep_the_peak_between_them_and_say_so():
    angles = np.arange(15, 360, 30)
    motion, doubts = motion_of(angles, 10 - 10 * np.cos(np.radians(angles)), 3)
    assert motion(FINE)[0] == pytest.approx(10 - 10 * np.cos(np.radians(FINE)), abs=0.005)
    assert "peaks between rows" in doubts


def test_the_stairs_of_coarse_rounding_are_no_dwells():
    angles = np.arange(0, 360, 5)
    acceleration = motion_of(angles, default_lift(angles), 0)[0](FINE)[2]
    assert acceleration.max() < 1.3 * second_derivative(default_lift, FINE).max()
