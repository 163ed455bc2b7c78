"""Our tables against those of a separate implementation, and the known values."""

import numpy as np
import pytest
from oracles import check, reference, saved, table

from camsynth import Channel, Disc, Modulator, Rapier, Sley, build

SWING = "rise 20 over 120 modified-sine; dwell 60; fall 20 over 120 cycloid; dwell"
FLAT = "rise 25.4 over 90; dwell 90; fall 25.4 over 90; dwell 90"
ELLIPSE = Modulator(ellipse=(366, 577))

CASES = {
    "modulator-cam": (Modulator(), "cam"),
    "modulator-counter-cam": (Modulator(), "counter-cam"),
    "modulator-motion": (Modulator(), "motion"),
    "ellipse-cam": (ELLIPSE, "cam"),
    "ellipse-counter-cam": (ELLIPSE, "counter-cam"),
    "ellipse-motion": (ELLIPSE, "motion"),
    "disc-offset-roller": (Disc(offset=8), "cam"),
    "disc-swing-roller": (Disc(follower="swing-roller", motion=SWING), "cam"),
    "disc-flat": (Disc(follower="flat"), "cam"),
    "rapier-parabola-motion": (Rapier(rocker_law="parabola"), "motion"),
    "sley-motion": (Sley(), "motion"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_table_agrees_with_its_reference(name):
    design, part = CASES[name]
    saved(design.changed({"points": 720, "format": "csv"}))
    ours, theirs = table(f"{design.name}-{part}.csv")[1::4], reference(name)
    for column in theirs.dtype.names:
        if column == "pitch_curvature_per_m":
            values = 1000 / (ours["curvature_radius_mm"] + design.roller_radius)
        else:
            values = ours[column]
        within = 1e-4 if "curvature" in column or "transfer" in column else 1e-5
        assert values == pytest.approx(theirs[column], abs=within), column


def test_the_published_modulator():
    result = saved(Modulator())
    cam, counter = (check(result, "pressure-angle", name) for name in ("cam", "counter-cam"))
    assert (cam.value, counter.value) == pytest.approx((69.166, 69.166), abs=5e-4)
    assert (cam.at_deg, counter.at_deg) == pytest.approx((107.6, 72.4), abs=0.05)
    assert check(result, "transmission-angle").value == pytest.approx(18.33, abs=5e-3)
    figures = result.summary()["contours"]["cam"]
    assert figures["min_convex_radius_mm"] + 60 == pytest.approx(187.037, abs=5e-4)
    assert figures["min_concave_radius_mm"] - 60 == pytest.approx(52.669, abs=5e-4)
    assert figures["segments"] <= 300
    pitch = table("modulator-cam.csv")
    radius = np.hypot(pitch["pitch_x_mm"], pitch["pitch_y_mm"])
    assert (radius.min(), radius.max()) == pytest.approx((316.508, 707.147), abs=1e-3)
    assert result.status == "warn"


def test_other_known_modulators():
    good = build(Modulator(alpha=60, arm=383, output_crank=250))
    assert good.status == "pass"
    assert check(good, "pressure-angle").value == pytest.approx(29.80, abs=5e-3)
    assert check(build(Modulator(alpha=35)), "pressure-angle").value == 90
    assert check(build(Modulator(dwells=1)), "assembly").value == pytest.approx(52.7 - 65, abs=0.05)


def test_the_published_ellipse():
    saved(ELLIPSE.changed({"format": "csv", "points": 36000}))
    cam, motion = table("modulator-cam.csv"), table("modulator-motion.csv")
    assert (motion["transfer1"].min(), motion["transfer1"].max()) == pytest.approx(
        (0.5980, 1.4701), abs=5e-5
    )
    last_quarter = cam["input_deg"] > 270
    theta = np.interp(0, cam["pitch_y_mm"][last_quarter], cam["input_deg"][last_quarter])
    fork = np.interp(theta, motion["input_deg"], motion["fork_deg"])
    assert (theta - 270, fork - 270) == pytest.approx((24.404, 2.242), abs=5e-4)


@pytest.mark.parametrize(
    ("design", "angle", "pitch_radius"),
    [
        (Disc(), 17.8466, 47.774),
        (Disc(follower="swing-roller", motion=SWING), 23.382, 46.286),
        (Disc(follower="swing-roller", motion=SWING, rotation="cw"), 24.978, 49.354),
    ],
)
def test_known_disc_cams(design, angle, pitch_radius):
    result = build(design)
    assert check(result, "pressure-angle").value == pytest.approx(angle, abs=5e-4)
    assert check(result, "undercut").value == pytest.approx(pitch_radius, abs=5e-4)


def test_the_known_flat_follower():
    result = build(Disc(follower="flat", motion=FLAT, base_radius="auto", min_radius=6.35))
    assert result.design.base_radius == pytest.approx(48.07, abs=5e-3)
    assert result.figures["face_width_mm"] == pytest.approx(64.68, abs=5e-3)


def test_the_published_channels():
    cosine, parabola = build(Channel()), build(Channel(law="polynomial"))
    assert cosine.figures["peak_velocity"] == pytest.approx(1.1649, abs=5e-5)
    assert cosine.figures["peak_acceleration"] == pytest.approx(217.1, abs=0.05)
    assert cosine.figures["peak_slope_deg"] == pytest.approx(55.59, abs=5e-3)
    assert "acceleration jumps" in check(cosine, "continuity").message
    assert check(parabola, "pressure-angle").value == pytest.approx(61.72, abs=5e-3)
    assert "velocity jumps" in check(parabola, "continuity").message
    assert (parabola.status, parabola.figures["peak_acceleration"]) == ("warn", None)
