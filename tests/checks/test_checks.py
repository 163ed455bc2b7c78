import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import Drawn, check, cycloid, failures, saved, table
from scipy.optimize import minimize_scalar

from camsynth import Barrel, CamsynthError, Channel, Disc, Modulator, build
from camsynth.motion.laws import LAWS

BRISK = "rise 20 over 50; dwell 100; fall 20 over 60; dwell"
FORMS = ["arcs", "polyline", "spline", "points"]


def least_of(function):
    """Over the second half of the brisk rise, from the cycloid's closed form."""

    def value(u):
        span, turn = np.radians(50), 2 * np.pi * u
        lift = 20 * (u - np.sin(turn) / (2 * np.pi))
        return function(lift, 20 * (1 - np.cos(turn)) / span, 40 * np.pi * np.sin(turn) / span**2)

    return minimize_scalar(
        value, bounds=(0.6, 0.99), method="bounded", options={"xatol": 1e-12}
    ).fun


@pytest.mark.parametrize("points", [4, 37, 3600])
@pytest.mark.parametrize("curve", FORMS)
def test_a_hair_decides_a_roller_s_undercut(points, curve):
    limit = least_of(
        lambda s, v, a: np.hypot(50 + s, v) ** 3 / ((50 + s) * (50 + s - a) + 2 * v**2)
    )

    def with_roller(radius):
        return build(
            Disc(
                motion=BRISK,
                roller_radius=radius,
                base_radius=50 - radius,
                points=points,
                curve=curve,
            )
        )

    inside, outside = with_roller(limit - 1e-4), with_roller(limit + 1e-4)
    assert failures(inside) == set()
    assert check(inside, "accuracy").value <= 0.001
    assert failures(outside) == {"undercut"}


@pytest.mark.parametrize("points", [4, 3600])
def test_a_hair_decides_a_flat_face_s_undercut(points):
    limit = -least_of(lambda s, v, a: s + a)
    inside, outside = (
        build(Disc(follower="flat", motion=BRISK, base_radius=limit + hair, points=points))
        for hair in (1e-4, -1e-4)
    )
    assert (failures(inside), failures(outside)) == (set(), {"undercut"})


def test_the_number_of_points_changes_no_finding():
    few, many = (build(Modulator(points=points)).summary() for points in (7, 20000))
    assert (few["checks"], few["figures"]) == (many["checks"], many["figures"])


@pytest.mark.parametrize(
    ("design", "name", "status", "words"),
    [
        (Modulator(roller_radius=200), "undercut", "fail", "187.037 mm"),
        (Modulator(dwells=1), "assembly", "fail", "dead point"),
        (Modulator(output_crank=700), "assembly", "fail", "shorter than the crank"),
        (Modulator(alpha=30), "pressure-angle", "fail", "jams"),
        (Modulator(alpha=38, max_pressure_angle=89), "pressure-angle", "fail", "jams"),
        (Modulator(max_pressure_angle=69), "pressure-angle", "fail", "limit of 69"),
        (Modulator(max_pressure_angle=70), "pressure-angle", "pass", "69.2"),
        (Modulator(min_radius=120), "curvature", "fail", "hollow"),
        (Modulator(cutter_radius=113), "curvature", "fail", "cutter"),
        (Modulator(cutter_radius=112), "curvature", "pass", "112.669"),
        (Modulator(cutter_radius=112, stock=1), "curvature", "fail", "stock"),
        (Modulator(roller_radius=160), "curvature", "warn", "27.037"),
        (Modulator(bore=514), "interference", "fail", "bore"),
        (Modulator(bore=513), "interference", "pass", "256.508"),
        (Modulator(law="cosine"), "continuity", "warn", "acceleration jumps"),
        (Disc(base_radius=14), "pressure-angle", "warn", "30° advised"),
        (Disc(offset=50), "assembly", "fail", "misses the cam"),
        (Disc(follower="swing-roller", arm=20), "assembly", "fail", "from 60 to 100"),
        (Disc(follower="swing-flat", pivot_distance=39), "assembly", "fail", "cannot touch"),
        (Disc(bore=70, keyway=(10, 24)), "interference", "fail", "keyway"),
        (Disc(closure="groove", cutter_radius=10.1), "curvature", "fail", "groove"),
        (Disc(follower="knife", law="linear", cutter_radius=1), "curvature", "fail", "hollow"),
        (Barrel(bore=101), "interference", "fail", "bore"),
        (Channel(roller_radius=3), "undercut", "fail", "2.933 mm"),
    ],
)
def test_a_check_gives_its_verdict_and_says_why(design, name, status, words):
    found = [c for c in build(design).checks if c.name == name]
    assert any(c.status == status and words in c.message for c in found), found
    assert status != "pass" or all(c.status == "pass" for c in found)


@pytest.mark.parametrize("spare", [0.00002, -0.00002, -0.5])
def test_a_lobe_whose_neck_is_cut_through_fails_however_narrowly(spare):
    """Its pitch curve comes nearest to the lobe's middle line at the neck."""
    lobe = "rise 70 over 45; dwell 5; fall 70 over 45; dwell"
    neck = minimize_scalar(
        lambda t: (14 + 70 * cycloid(t / 45)) * np.sin(np.radians(47.5 - t)), bounds=(0, 15)
    )
    roller = neck.fun - spare
    result = build(Disc(motion=lobe, roller_radius=roller, base_radius=14 - roller))
    assert failures(result) == (set() if spare > 0 else {"interference"})
    if spare == -0.00002:
        assert check(result, "interference").at_deg == pytest.approx(neck.x, abs=0.05)


@pytest.mark.parametrize("spare", [0.00002, -0.00002])
def test_a_keyway_breaks_through_just_where_its_corner_reaches_the_base_circle(spare):
    keyway = 10.3, np.sqrt((40 - spare) ** 2 - 5.15**2) - 30
    result = build(Disc(bore=60, keyway=keyway, motion="dwell 180; rise 9 over 90; fall 9 over 90"))
    assert failures(result) == (set() if spare > 0 else {"interference"})


def test_a_modulator_whose_roller_leaves_no_cam_round_the_shaft_fails():
    design = Modulator(alpha=5, arm=640, output_crank=20, roller_radius=90)
    assert failures(build(design)) & {"interference", "undercut"}


laws = st.sampled_from([law for law in LAWS if law != "optimal"])
shared = {
    "law": laws,
    "curve": st.sampled_from(FORMS),
    "tolerance": st.sampled_from([0.01, 0.001]),
    "points": st.just(499),
}
motions = st.builds(
    "start {3}; rise {0} over {1}; dwell {4}; fall {0} over {2}; dwell".format,
    *(st.integers(*limits) for limits in ((1, 30), (30, 150), (30, 150), (0, 359), (0, 60))),
)
DESIGNS = (
    st.builds(
        Modulator,
        alpha=st.floats(35, 80),
        arm=st.floats(150, 500),
        output_crank=st.floats(100, 450),
        dwell=st.floats(0, 60),
        dwells=st.integers(1, 5),
        roller_radius=st.floats(5, 120),
        **shared,
    ),
    st.builds(
        Disc,
        motion=motions,
        follower=st.sampled_from(["roller", "flat", "knife", "swing-roller", "swing-flat"]),
        closure=st.sampled_from(["spring", "conjugate"]),
        base_radius=st.floats(10, 75),
        offset=st.floats(-15, 15),
        rotation=st.sampled_from(["ccw", "cw"]),
        roller_radius=st.floats(1, 25),
        **shared,
    ),
    st.builds(
        Disc, motion=motions, closure=st.just("groove"), roller_radius=st.floats(1, 25), **shared
    ),
    st.builds(
        Barrel,
        motion=motions,
        follower=st.sampled_from(["roller", "swing-roller"]),
        radius=st.floats(20, 150),
        **shared,
    ),
    st.builds(Channel, width=st.floats(15, 90), height=st.floats(1, 20), **shared),
)


@pytest.mark.parametrize(
    "designs", DESIGNS, ids=["modulator", "disc", "groove", "barrel", "channel"]
)
@settings(max_examples=settings().max_examples // len(DESIGNS))  # else one kind takes most of them
@given(st.data())
def test_any_design_builds_within_tolerance_or_fails_for_a_named_reason(designs, data):
    result = saved(design := data.draw(designs))
    assert failures(result) <= {"assembly", "undercut", "interference", "pressure-angle"}
    for name in result.summary()["contours"] if result.ok else ():
        drawn, exact = Drawn(f"{design.name}-{name}.dxf"), table(f"{design.name}-{name}.csv")
        points = exact["x_mm"] + 1j * exact["y_mm"]
        if design.mechanism == "barrel":  # a corner at the seam may lie on either lap
            points = points[
                (points.real > drawn.points[0].real) & (points.real < drawn.points[-1].real)
            ]
        assert drawn.distance(points).max() <= design.tolerance + 5e-6
        assert drawn.gap < 1e-6
        assert design.mechanism in ("barrel", "channel") or drawn.polygon.is_valid


@pytest.mark.hints
@given(st.sampled_from([Modulator, Disc, Barrel, Channel]), st.data())
def test_the_ends_of_every_range_give_a_verdict_or_one_clear_error(kind, data):
    ranged = {
        k: p.kind
        for k, p in kind.declared().items()
        if hasattr(p.kind, "least") and p.group in ("Dimensions", "Motion", "Part")
    }
    keys = data.draw(st.lists(st.sampled_from(sorted(ranged)), min_size=1, max_size=2, unique=True))
    values = {
        key: data.draw(st.sampled_from([ranged[key].least, ranged[key].most])) for key in keys
    }
    try:
        design = kind.from_keys(values | {"points": 8, "tolerance": 0.01})
    except CamsynthError:
        assume(False)
    summary = saved(design).summary()
    assert (summary["status"] == "fail") == any(c["status"] == "fail" for c in summary["checks"])
    assert "nan" not in " ".join(c["message"] for c in summary["checks"])


def test_a_polynomial_that_overshoots_is_warned_of():
    text = (
        "start 20; rise 1 over 60; rise 18 over 60 linear; rise 1 over 60; fall 20 over 150; dwell"
    )
    found = check(saved(Disc(law="polynomial", motion=text)), "overshoot")
    position = table("disc-motion.csv")["position_mm"]
    assert found.status == "warn"
    assert found.value == pytest.approx(position[1400:2000].max() - position[2000], abs=1e-3)
    assert found.at_deg == pytest.approx(position.argmax() / 10, abs=0.1)
    assert (
        build(Disc(law="polynomial", motion="rise 9 over 90; fall 9 over 90; dwell")).status
        == "pass"
    )


def test_a_cam_that_passes_its_follower_s_pivot_is_noted():
    assert (
        "past the follower's pivot" in build(Disc(follower="swing-roller", base_radius=65)).notes[0]
    )
    assert not build(Disc(follower="swing-roller")).notes
