"""A motion as people state it means the same as its plain form."""

import numpy as np
import pytest

from camsynth import CamsynthError
from camsynth.motion.frame import Frame
from camsynth.motion.language import read_motion
from camsynth.motion.rewriting import with_end_moved, with_law, with_smooth_laws
from camsynth.units import ANGLE, LENGTH

THETA = np.radians(np.arange(0.25, 360, 0.5))
PLAIN = "rise 20 over 120; dwell 60; fall 20 over 120; dwell"


def read(text, **frame):
    return read_motion(text, Frame(LENGTH, seconds=0.6)._replace(**frame))


def terms(text, **frame):
    return np.array(read(text, **frame).motion(THETA).terms)


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        (
            "rise 1/2in in 90°, dwell for 30, fall over 120 modified sine, dwell",
            "rise 12.7 over 90; dwell 30; fall 12.7 over 120 modified-sine; dwell",
        ),
        (
            'rise 1-1/4" over 180; fall 1 1/4 in over 540/3',
            "rise 31.75 over 180; fall 31.75 over 180",
        ),
        ("rise .5inch over 180; fall ½ inches in 180", "rise 12.7 over 180; fall 12.7 over 180"),
        ("rise 1 in over 180; return in 180", "rise 25.4 over 180; fall 25.4 over 180"),
        ("Rise by 20 mm during 120 degrees, then hold 60 and return in 120, then dwell.", PLAIN),
        ("rise 20 over 120,dwell 60,fall 20 over 120, cycloidal, dwell for the rest", PLAIN),
        ("rise 20 from 0 to 120; dwell from 120 to 180; fall from 180 to 300", PLAIN),
        ("rise 20 from 0 to 120; fall 20 from 180 to 300", PLAIN),
        (
            "raise 30 mm with uniform acceleration and deceleration during 120° of cam rotation; "
            "dwell for the next 30°; lower with simple harmonic motion during next 90°; "
            "dwell for the remaining 120°",
            "rise 30 over 120 parabolic; dwell 30; fall 30 over 90 cosine; dwell",
        ),
        (
            "the follower rises through 20 in 1/3 of a revolution, dwells 1/6 turn, "
            "returns to its initial position in the next 120 of cam rotation, dwells",
            PLAIN,
        ),
        (
            "outstroke 9 by SHM in the first 90; return stroke 7th-degree polynomial for the rest",
            "rise 9 over 90 cosine; fall 9 over 270 poly4567",
        ),
        ("rise 9 by 90; fall 9 in the remainder", "rise 9 over 90; fall 9 over 270"),
        (
            "up 1 in with cycloid inflection 0.3 from 0 to 90; down formula(u) over 270",
            "rise 25.4 over 90 inflection 0.3; fall 25.4 over 270 linear",
        ),
        ("rise 1 in. cycloid over 180; fall 1 in cycloid", "rise 25.4 over 180; fall over 180"),
        ("rise from 0 to 20 in the next 120; dwell 60; fall in 1/3 rev; dwell", PLAIN),
        ("rise 20 over 1 of a revolution; drop 20", "rise 20 over 360; drop 20"),
        ("rise 9 over 100; return parabolic", "rise 9 over 100; fall 9 over 260 parabolic"),
        ("rise from 0 to 20 in 120; dwell until 180; fall to 0 at 300", PLAIN),
        ("rise 20 from 300 to 60; fall from 120 to 240", f"start 300; {PLAIN}"),
        ("rise 20 over 0.2s; dwell 100 ms; fall 20 over 0.2 sec; dwell", PLAIN),
        ("cycle 720; rise 20 over 240; dwell 120; fall 20 from 360 to 600", PLAIN),
        (
            "cycle 720; start 100; rise 20 over 240; dwell 120; fall over 240; dwell",
            f"start 50; {PLAIN}",
        ),
        (
            "rise 6 over 40; fall 6 over 50; dwell; repeat 3",
            "rise 6 over 40; fall 6 over 50; dwell 30;" * 3,
        ),
        (
            "cycle 720; rise 9 over 360 polynomial v1=-0.01; fall 9 over 360 polynomial",
            "rise 9 over 180 polynomial v1=-0.02; fall 9 over 180 polynomial",
        ),
        (
            "rise 345 over 345 with simple harmonic motion; fall over 15 3-4-5 polynomial",
            "rise 345 over 345 cosine; fall 345 over 15 345",
        ),
        (
            "rise 5 over 180 geneigte Sinuslinie; fall over 180 Polynom 5. Grades",
            "rise 5 over 180 cycloid; fall 5 over 180 poly345",
        ),
        (
            "rise 5 over 180 uniform acceleration and retardation; fall over 180 uniform velocity",
            "rise 5 over 180 parabolic; fall 5 over 180 linear",
        ),
    ],
)
def test_other_words_for_one_motion(typed, plain):
    found, wanted = np.array(terms(typed)), np.array(terms(plain))
    assert (np.abs(found - wanted) <= np.maximum(1e-9 * np.abs(wanted), 1e-8)).all()


def test_bare_lengths_and_rates_are_in_the_design_s_unit():
    inches = terms("rise 1 over 180 polynomial v1=-0.001; fall 25.4mm over 180", unit="in")
    assert inches == pytest.approx(terms("rise 25.4 over 180 polynomial v1=-0.0254; fall over 180"))


def test_spans_that_miss_only_by_their_rounding_are_closed_with_a_note():
    rounded = "rise 3 over 25.71; fall 3 over 25.71; repeat 7"
    assert terms(rounded) == pytest.approx(terms("rise 3 over 180/7; fall over 180/7; repeat 7"))
    assert "only rounding" in read(rounded).notes[0]
    assert not read(PLAIN).notes


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("rise 1 in 90; fall in 90; dwell", "read as 1 mm"),
        ("rise to 1 in 90; fall in 90; dwell", "read as 1 mm"),
        ("rise 9 from 0 to 90; fall from 200 to 360", "from 90° to 200°"),
        ("point 0 at 0; point 9 at 90", "goes on to 0 mm"),
        ("rise 9 over 0.1s; fall over 90; dwell", "takes 0.6 s"),
        ("rise 9 over 180; fall over 180 formula(u^2)", "run backward"),
    ],
)
def test_what_is_assumed_is_said(text, note):
    assert note in " ".join(read(text).notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rise 20 over 120.25; fall over 239.73", "0.02° missing"),
        ("rise 20 over 120; fall over 239", "1° missing"),
        ("rise 20 over 0.3s; fall over 0.26s", "one turn at --rpm 107.142857"),
        ("rise 20 over 360; fall over 360", "cycle 720"),
        ("rise 20 over 60; fall over 60", "repeat 3"),
        ("rise 1,5 over 90", "decimals with a point"),
        ("rise 20 over 120, dwel 60", "Did you mean 'dwell'"),
        ("rise 20 over 120 sine", "two laws"),
        ("rise 20 over 120 modified sinee", "Did you mean 'modified-sine'"),
        ("rise 20deg over 120", "this output slides"),
        ("rise 20 over 40mm", "camsynth linear"),
        ("rise 20 from 0 to 120; fall from 100 to 200", "between 120°"),
        ("rise from 0 to 20 over 90; fall from 15 to 0 over 90", "is at 20 mm"),
        ("rise 20 over 90; fall to 30 over 90", "no fall"),
        ("rise 9 over 15; fall 9 345", "expected 'over'"),
        ("lift 10mm duration 240 at 0.050in", "timing points"),
        (
            "rise 9 over 90; fall over 90; dwell 30 rise 5 over 20 dwell for the rest",
            "expected ';'",
        ),
        ("rise 120 over 100; dwell at 120", "dwell to 120"),
        ("rise 20 in simple harmonic motion over 90", "For inches, write 1in"),
        ("dwell 60, harmonic rise 20 over 90", "a law follows its move"),
        ("cycle 720; rise 9 over 120 degrees of cam rotation", "does not count the cam's"),
        ("cycle 720; rise 9 over 1/3 rev", "in its own count"),
        ("rise 5 over 90; fall 5 by the next 150; dwell", "not 'next'"),
        ("dwell 30; repeat the following 3 times; rise 5 over 40", "not 'following'"),
        ("rise to 10 in the first 60; rise to 30 in the first 120", "not 'first'"),
        ("rise 20 over 90; fall over the remaining 90; dwell", "what remains here is 270°"),
        ("rise 9 over 90, closed 90", "See 'camsynth laws'"),
        ("cycloidal rise 20 over 90", "a law follows its move"),
        ("rise 20 over 330 constant torque", "write your own as formula"),
        ("rise 20 cycloid over 90 cosine", "expected ';' after the rise"),
        ("rise 20 over the rest; fall over 90", "not 'rest'"),
        ("rise 1/2 turn over 90", "this output slides"),
        ("rise over 90", "distance of this rise"),
        ("rise 20 over 360; drop 20 over 1", "takes no span"),
        ("cycle 4s; dwell", "--rpm 15"),
        ("rise 1 over 1; fall over 1; dwell; repeat 2.5", "whole number"),
        ("rise 1 over .05; fall over .05; dwell; repeat 1000", "limit of 2,000"),
        ("dwell; repeat 2; repeat 3", "twice"),
        ("rise 1/0 over 90", "expected the distance"),
    ],
)
def test_an_error_says_what_was_wanted(text, message):
    with pytest.raises(CamsynthError, match=message):
        read(text)


def test_a_length_on_a_swinging_follower_is_given_its_angle():
    with pytest.raises(CamsynthError, match=r"angle in degrees.*60 mm.*8\.594°"):
        read("rise 9mm over 120", quantity=ANGLE, arm=60)


@pytest.mark.parametrize(
    ("text", "changed", "uses_default"),
    [
        (
            'rise 1" in 90, simple harmonic motion, fall in 90, dwell',
            "rise 1in in 90 cycloid; fall in 90; dwell",
            True,
        ),
        (
            "rise 23 over 23 23; fall 23 over 337 formula(u)",
            "rise 23 over 23 cycloid; fall 23 over 337 formula(u)",
            False,
        ),
        (
            "raise 9 with SHM inflection 0.4 over the next 345; fall over 15 mod sine",
            "rise 9 over 345 cycloid inflection 0.4; fall over 15 mod sine",
            False,
        ),
        (
            "Rise: by 23 over 120 shm; then the follower falls by 23 over 120; dwell",
            "Rise: by 23 over 120 cycloid; then the follower falls by 23 over 120; dwell",
            True,
        ),
        ("rise 23 from 23 to 345 345; fall over 38 mod sine", None, False),
    ],
)
def test_a_hint_puts_a_smooth_law_in_place_of_a_rough_one(text, changed, uses_default):
    found = read(text)
    assert (with_smooth_laws(text, found), found.uses_default_law) == (changed, uses_default)


@pytest.mark.parametrize("law", ["", "cycloid"])
@pytest.mark.parametrize(
    "text",
    [
        "rise 60 over 30; fall with cycloid to 50; dwell",
        "rise 60 over 30; return by a cycloid to 300; dwell",
        "rise 1 in with cycloid over 120; fall 1 in with cycloid",
        "rise from 5 to 9 with cycloid over 90; fall over 90; dwell",
    ],
)
def test_choosing_the_same_law_again_keeps_the_motion(text, law):
    for step in (found := read(text)).steps[:2]:
        assert terms(with_law(text, found, step, law)) == pytest.approx(terms(text))


def test_a_drag_keeps_a_law_that_stood_before_its_span():
    text = "raise 9 with SHM during 90; fall over 90; dwell"
    moved = with_end_moved(text, read(text), 0, 10, 0)
    assert moved == "rise 9 over 100 with SHM; fall 9 over 80; dwell"
