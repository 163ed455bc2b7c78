import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from camsynth import CamsynthError
from camsynth.motion.factors import peak_factors
from camsynth.motion.language import parse_motion
from camsynth.motion.laws import LAWS
from camsynth.units import ANGLE, LENGTH

PUBLISHED = {
    "parabolic": (2, 4, None),
    "cosine": (1.5708, 4.9348, None),
    "cycloid": (2, 6.2832, 39.48),
    "poly345": (1.875, 5.7735, 60),
    "polynomial": (1.875, 5.7735, 60),
    "poly4567": (2.1875, 7.5132, 52.5),
    "modified-sine": (1.7596, 5.5280, 69.47),
    "modified-trapezoid": (2, 4.8881, 61.43),
    "modified-constant-velocity": (1.2753, 8.0127, 201.4),
    "linear": (1, None, None),
    "double-harmonic": (3 * np.sqrt(3) * np.pi / 8, np.pi**2, None),
    "blended-linear": (1.25, 1.25 * np.pi / 0.4, 1.25 * np.pi**2 / 0.08),
}


def motion(text, law="cycloid"):
    return parse_motion(text, law, LENGTH)


def at(moving, degrees):
    """Position and derivatives, per degree."""
    terms = moving(np.radians(np.atleast_1d(degrees))).terms
    return np.squeeze([term * np.radians(1) ** order for order, term in enumerate(terms)])


def jumps(moving, knots):
    return np.abs(np.subtract(moving(knots + 1e-10).terms, moving(knots - 1e-10).terms))


@pytest.mark.parametrize("law", PUBLISHED)
def test_peak_factors(law):
    velocity, acceleration, jerk = peak_factors(law)
    assert (velocity, acceleration) == pytest.approx(PUBLISHED[law][:2], abs=5e-5)
    assert jerk == (PUBLISHED[law][2] and pytest.approx(PUBLISHED[law][2], rel=2e-4))


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("skewed", [False, True])
def test_every_joint_inside_a_law_is_continuous(law, skewed):
    option = "inflection 0.3" if skewed and LAWS[law].inflection else ""
    moving = motion(
        f"dwell 10; rise 7 over 100 {law} {option}; dwell 20; fall 7 over 90 {law} {option}; dwell"
    )
    degrees = np.degrees(moving.knots)
    inside = ((degrees > 10.1) & (degrees < 109.9)) | ((degrees > 130.1) & (degrees < 219.9))
    continuous = 2 if law == "parabolic" else 3
    assert jumps(moving, moving.knots[inside])[:continuous].max(initial=0) < 1e-6
    assert jumps(moving, moving.knots)[: 1 if law == "linear" else 2].max() < 1e-6
    assert at(moving, [5, 120, 300])[0] == pytest.approx([0, 7, 0], abs=1e-9)


@pytest.mark.parametrize("law", LAWS)
def test_each_derivative_integrates_to_the_one_before(law):
    moving = motion(f"rise 7 over 100 {law}; dwell 20; fall 7 over 90 {law}; dwell")
    for start, end in zip(moving.knots, moving.knots[1:], strict=False):
        theta = np.linspace(start + 1e-9, end - 1e-9, 4001)
        terms = moving(theta).terms
        for order in (1, 2, 3):
            gained = terms[order - 1][-1] - terms[order - 1][0]
            assert np.trapezoid(terms[order], theta) == pytest.approx(gained, abs=1e-4)


def test_the_inflection_moves_the_peak_of_velocity_in_a_rise_and_in_a_fall():
    moving = motion("rise 9 over 100 inflection=0.3; fall 9 over 100 asymmetry 0.3; dwell")
    degrees = np.arange(0, 360, 0.5)
    velocity = at(moving, degrees)[1]
    assert (degrees[velocity.argmax()], degrees[velocity.argmin()]) == (30, 130)
    assert velocity.max() == pytest.approx(2 * 9 / 100)


def test_a_polynomial_meets_what_is_given_at_both_ends():
    moving = motion(
        "rise 9 over 90 polynomial v0=0.01 a0=0.002 j0=0.0001 v1=0.1 a1=-0.001 j1=0; "
        "fall 9 over 270"
    )
    assert at(moving, 1e-7) == pytest.approx([0, 0.01, 0.002, 0.0001], abs=1e-8)
    assert at(moving, 90 - 1e-7) == pytest.approx([9, 0.1, -0.001, 0], abs=2e-8)


def test_a_rise_and_return_with_no_dwell_is_the_textbook_quintic():
    moving = motion("rise 3 over 90; fall 3 over 90; dwell", "polynomial")
    u = np.linspace(0, 1, 11)
    assert at(moving, 90 * u)[0] == pytest.approx(20 * u**3 - 25 * u**4 + 8 * u**5)


ENDS = {
    "rest": "dwell 20",
    "constant velocity": "rise 2 over 20 linear",
    "reversal": "fall 2 over 20 cosine",
    "general": "rise 2 over 20 polynomial v0=0.08 a0=0.003 v1=0.12 a1=-0.002",
}


@pytest.mark.parametrize("before", ENDS)
@pytest.mark.parametrize("after", ENDS)
def test_every_motion_task_joins_without_a_jump(before, after):
    back = 8 + sum({"rest": 0, "reversal": -2}.get(end, 2) for end in (before, after))
    moving = motion(
        f"{ENDS[before]}; rise 8 over 90; {ENDS[after]}; fall {back} over 230", "polynomial"
    )
    assert jumps(moving, moving.knots)[:3].max() < 1e-6


@given(st.lists(st.tuples(st.integers(-20, 20), st.integers(5, 60)), min_size=1, max_size=5))
def test_any_run_of_polynomials_is_smooth_and_hits_its_levels(moves):
    moves = [*moves, (-sum(h for h, _ in moves), 360 - sum(span for _, span in moves))]
    text = "; ".join(f"{'rise' if h > 0 else 'fall'} {abs(h)} over {span}" for h, span in moves)
    moving = motion(text, "polynomial")
    assert jumps(moving, moving.knots)[:3].max() < 1e-2
    heights, spans = np.cumsum(moves, axis=0).T
    assert at(moving, spans)[0] == pytest.approx(heights, abs=1e-7)


def test_the_optimal_law_keeps_its_limits_and_nears_the_parabola_without_them():
    degrees = np.linspace(0, 100, 4001)
    for velocity, jerk, least, most in ((1.8, 60, 4, 5.8), (2, 10000, 4, 4.25)):
        moving = motion(
            f"rise 1 over 100 optimal max-velocity {velocity} max-jerk {jerk}; "
            "fall 1 over 100; dwell"
        )
        peaks = np.abs(at(moving, degrees[1:-1])).max(axis=1) * 100.0 ** np.arange(4)
        assert peaks[1] <= velocity + 1e-7
        assert peaks[3] <= jerk * (1 + 1e-7)
        assert least < peaks[2] < most


def test_a_start_turns_the_motion_round():
    plain = motion("rise 5 over 100; fall 5 over 200; dwell")
    degrees = np.arange(0.5, 360)
    turned = motion("start 300; rise 5 over 100; fall 5 over 200; dwell")
    assert at(turned, degrees) == pytest.approx(at(plain, degrees - 300))
    gaining = parse_motion("start -20 at 4; rise 360 over 360 linear", "cycloid", ANGLE, 2 * np.pi)
    assert np.degrees(at(gaining, degrees)[0]) == pytest.approx(degrees + 24)


def test_case_units_synonyms_and_comments_change_nothing():
    plain = motion("rise 25.4 over 120 cosine; fall 25.4 over 90 cycloid; dwell 150")
    typed = motion(
        "RISE 1in over 120deg Harmonic # out; and back\n Fall 2.54 cm over 90° cycloidal;; dwell;"
    )
    assert at(typed, np.arange(0.5, 360)) == pytest.approx(at(plain, np.arange(0.5, 360)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rise 20 over 120; fall 20 over 120", "120° missing"),
        ("rise 20 over 200; fall 20 over 170; dwell", "10° too much"),
        ("rise 20 over 120; fall 15 over 120; dwell", "a fall of 5 mm is missing"),
        ("", "empty"),
        ("rise 1 over 90 optimal max-jerk 5; fall 1 over 90; dwell", "no optimal law"),
        ("rise 1 over 90 blended-linear blend 0.6; fall 1 over 90; dwell", "under 0.5"),
    ],
)
def test_a_motion_that_cannot_be_is_refused_with_the_amount(text, message):
    with pytest.raises(CamsynthError, match=message):
        motion(text)


@pytest.mark.parametrize(
    ("text", "word", "message"),
    [
        ("rise 20 over 120 cycloud; dwell", "cycloud", "Did you mean 'cycloid'"),
        ("dwell 9; rize 20 over 120", "rize", "Did you mean 'rise'"),
        ("rise 20 ovr 120", "ovr", "expected 'over'"),
        ("rise nan over 120", "nan", "expected the distance"),
        ("rise -3 over 120", "-3", "negative"),
        ("rise 20 over 0", "0", "at least"),
        ("rise 20 over 120 dwell 60", "dwell", "expected ';'"),
        ("dwell; rise 1 over 9", "dwell", "only the last"),
        ("rise 20 over 120 cosine v0=1", "v0", "no option"),
        ("dwell 1; " * 12 + "rise 20 over", "over", "expected the span"),
    ],
)
def test_a_syntax_error_points_at_the_word(text, word, message):
    with pytest.raises(CamsynthError, match=message) as error:
        motion(text)
    _, line, pointer = str(error.value).split("\n")
    assert line[pointer.index("^") : len(pointer)] == word


def test_the_optimal_law_keeps_up_with_a_fast_neighbour():
    moving = motion(
        "rise 4 over 40; rise 12 over 60 linear; rise 4 over 40; fall 20 over 150; dwell", "optimal"
    )
    assert jumps(moving, moving.knots)[:3].max() < 1e-6
