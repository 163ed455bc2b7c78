import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracles import ROOT, Drawn, check, cycloid, failures, saved, solve, table
from scipy.spatial.transform import Rotation

import camsynth
from camsynth import Disc, Modulator, Picking, Rapier, Sley, build
from camsynth.design.linkage import Linkage
from camsynth.errors import InfeasibleError
from camsynth.geometry.jet import Jet
from camsynth.kinematics.links import Rod

length, bearing = st.floats(30, 300), st.floats(-170, 170)
point = st.tuples(*[st.integers(-200, 200)] * 3)
axis = st.tuples(st.integers(1, 5), st.integers(-5, 5), st.integers(-5, 5))
stages = st.one_of(
    st.fixed_dictionaries(
        {"type": st.just("lever"), "input-arm": length, "angle": st.floats(-60, 60)},
        optional={"output-arm": length},
    ),
    st.fixed_dictionaries({"type": st.just("lever"), "output-arm": length}),
    st.fixed_dictionaries(
        {"type": st.just("four-bar"), "angle": bearing, "crossed": st.booleans()}
        | dict.fromkeys(("crank", "coupler", "rocker", "frame"), length)
    ),
    st.fixed_dictionaries(
        {
            "type": st.just("slider-crank"),
            "crank": length,
            "rod": length,
            "offset": st.floats(-50, 50),
            "angle": bearing,
        }
    ),
    st.fixed_dictionaries(
        {"type": st.just("rssr")}
        | {
            f"{end}-{key}": axis if key == "axis" else point
            for end in ("input", "output")
            for key in ("pivot", "axis", "ball")
        }
    ),
)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@given(stages)
def test_a_stage_s_inverse_undoes_its_forward_and_its_rod_keeps_its_length(keys):
    try:
        stage = Linkage().parse([keys])[0].stage()
        theta = Jet.variable(np.linspace(-0.2, 0.2, 41))
        driving = theta * (40 if "input-arm" in keys else 1)
        driven = stage.forward(theta, driving)
    except InfeasibleError:
        assume(False)
    assume((stage.leeway(theta.value, driving.value, driven.value, True) > 0.05).all())
    assert driven.value[20] == pytest.approx(0, abs=1e-9)
    assert np.array(stage.inverse(theta, driven).terms) == pytest.approx(
        np.array(driving.terms), abs=1e-5
    )
    if isinstance(stage, Rod):
        pins = [
            link.at(position).value
            for link, position in ((stage.driving, driving), (stage.driven, driven))
        ]
        assert np.linalg.norm(pins[0] - pins[1], axis=0) == pytest.approx(
            keys.get("coupler") or keys.get("rod") or stage.length
        )
        arm = pins[0] - np.array(stage.driving.pivot)[:, None]
        assert np.ptp(np.linalg.norm(arm, axis=0)) < 1e-9


def test_a_parallelogram_passes_the_motion_on_unchanged():
    parallelogram = {"type": "four-bar", "crank": 50, "rocker": 50, "coupler": 200, "frame": 200}
    plain, linked = (
        build(Disc(follower="swing-roller", linkage=linkage)) for linkage in ((), [parallelogram])
    )
    assert check(linked, "pressure-angle").value == pytest.approx(
        check(plain, "pressure-angle").value
    )
    assert check(linked, "transmission-angle").value == pytest.approx(70)


def test_a_dead_point_is_reported_with_its_angle():
    result = build(Disc(follower="swing-roller", linkage=[{"type": "lever", "output-arm": 10}]))
    assert failures(result) == {"assembly"}
    assert check(result, "assembly").at_deg == pytest.approx(60, abs=1e-3)


def test_a_dead_point_between_samples_is_found():
    motion = (
        "rise 10.000001 over 100.37 cosine; fall 10.000001 over 100 polynomial a1=0.00001; dwell"
    )
    result = build(
        Disc(follower="swing-roller", motion=motion, linkage=[{"type": "lever", "output-arm": 10}])
    )
    assert "assembly" in failures(result)


def test_the_shedding_cam_lifts_its_frame_through_the_chain():
    result = saved(camsynth.load(ROOT / "profiles" / "shedding-cam.toml").changed({"points": 120}))
    rows, drawn = table("shedding-cam-motion.csv"), Drawn("shedding-cam-cam.dxf")
    back = np.exp(-1j * np.radians(rows["input_deg"]))
    lift = solve(
        lambda s: drawn.left(1j * (95 + s) * back) - 30, np.full(120, -1.0), np.full(120, 60.0)
    )
    treadle = np.arcsin(lift / 110 + np.sin(np.radians(-9)))
    height = 280 * np.sin(treadle) + np.sqrt(450**2 - (280 * np.cos(treadle) - 277) ** 2)
    miss = np.abs(height - height[0] - rows["position_mm"]).max()
    assert rows["position_mm"].max() == 90
    assert 0.001 < miss < result.figures["motion_error"] + 1e-5


JOINTS = {name: np.array(Rapier()[f"joint-{name.lower()}"]) for name in "OGHABCDEFK"}


def turned(axis, angle, pivot, point):
    return pivot + Rotation.from_euler(axis, angle[:, None]).apply(point - pivot)


def test_the_rapier_s_links_keep_their_lengths_and_its_cam_makes_the_rocker_s_motion():
    result = saved(Rapier(points=180))
    rows, (o, g, h, a, b, c, d, e, f, k) = table("rapier-motion.csv"), JOINTS.values()
    theta, sley, rocker, lever = (
        np.radians(rows[f"{link}_deg"]) for link in ("input", "sley", "rocker", "lever")
    )
    coupler = turned("y", sley, a, h) - turned("y", theta, o, g)
    rod = turned("y", sley, a, turned("x", lever, e, d)) - turned("y", rocker, b, c)
    assert np.linalg.norm(coupler, axis=1) == pytest.approx(np.linalg.norm(h - g), abs=1e-4)
    assert np.linalg.norm(rod, axis=1) == pytest.approx(340, abs=1e-4)
    _, y, z = turned("x", lever, e, f).T
    reach = y + np.sqrt(np.sum((f - k) ** 2) - (z - k[2]) ** 2) - (2 * f[1] - k[1])
    assert reach == pytest.approx(
        200 * (cycloid(rows["input_deg"] / 54) - cycloid(rows["input_deg"] / 54 - 1)), abs=1e-3
    )

    first = np.arccos((141.42**2 + 100**2 - 90**2) / (2 * 141.42 * 100))
    centre = np.exp(-1j * theta) * (141.42 - 100 * np.exp(-1j * (first + rocker.max() - rocker)))
    assert Drawn("rapier-cam.dxf").distance(centre) == pytest.approx(20, abs=0.002)
    assert result.figures["rocker_swing_deg"] == pytest.approx(11.96, abs=5e-3)
    assert check(result, "pressure-angle").value == pytest.approx(25.8, abs=0.05)


def test_the_published_rapier_law_drifts():
    figures = saved(Rapier(rocker_law="parabola")).figures
    found = [
        figures[key]
        for key in ("min_position_mm", "max_position_mm", "dwell_drift_mm", "sley_turns_back_deg")
    ]
    assert found == pytest.approx([-48.9, 217.1, 48.9, 109.2], abs=0.05)
    assert table("rapier-motion.csv")["sley_deg"].max() == pytest.approx(14.17, abs=5e-3)
    assert failures(build(Rapier(joint_h=(-60, 0, 60)))) == {"assembly"}


def test_the_handover_and_the_shift_that_gives_a_speed():
    figures, u = build(Rapier(phase_shift=20)).figures, 44 / 54
    speed = 0.2 * (1 - np.cos(2 * np.pi * u)) / (54 / 600)
    found = [figures[key] for key in ("handover_deg", "handover_speed_m_s", "reach_lost_mm")]
    assert found == pytest.approx([44, speed, 400 * (1 - cycloid(u))], abs=1e-4)
    assert build(Rapier(handover_speed=speed)).design.phase_shift == pytest.approx(20, abs=1e-4)
    assert failures(build(Rapier(handover_speed=9))) == {"search"}


def test_the_sley_closes_its_loop_in_position_velocity_and_acceleration():
    result = saved(Sley(crank_acceleration=50, rpm=120))
    rows, speed = table("sley-motion.csv"), 4 * np.pi

    def vector(length, angle, velocity, acceleration):
        return (
            length
            * np.exp(1j * angle)
            * np.array([1 + 0 * velocity, 1j * velocity, 1j * acceleration - velocity**2])
        )

    crank = vector(70, np.radians(rows["input_deg"]), np.full(3600, speed), 50)
    coupler = vector(
        300,
        np.radians(rows["coupler_deg"]),
        rows["coupler_velocity_rad_s"],
        rows["coupler_acceleration_rad_s2"],
    )
    rocker = vector(
        700,
        -np.radians(rows["position_deg"]),
        -rows["velocity_rad_s"],
        -rows["acceleration_rad_s2"],
    )
    assert np.abs(crank + coupler + rocker - np.array([[300 - 700j], [0], [0]])).max() < 0.003
    figures = result.figures
    assert (figures["min_position_deg"], figures["max_position_deg"]) == pytest.approx(
        (84.259, 95.738), abs=5e-4
    )
    near = rows["position_deg"] < figures["min_position_deg"] + 0.05 * figures["swing_deg"]
    assert figures["back_centre_deg"] == pytest.approx(near.sum() / 10, abs=0.1)


@pytest.mark.parametrize(
    "design", [Sley(coupler=100), Sley(coupler=3000), Sley(crank=320), Sley(pivot_x=0, pivot_y=0)]
)
def test_a_crank_that_cannot_turn_fails_assembly(design):
    assert failures(build(design)) == {"assembly"}


def test_picking_by_hand():
    result = saved(Picking())
    figures, rows = result.figures, table("picking-motion.csv")
    launch, time = 1.7275 / (110 / 600) + 9.81 * 0.16 * (110 / 600) / 2, 40 / 600
    inertia = 0.03**2 * 0.7 + 3e-4 + 5e-5 + 1.5e-4 * (30 / 40) ** 2 + 4e-5
    torque = inertia * launch / 0.03 / time
    assert launch == pytest.approx(9.567, abs=5e-4)
    expected = {
        "launch_speed_m_s": launch,
        "picker_force_n": 0.7 * launch / time + 0.5 * 9.81 * 0.16,
        "reduced_inertia_kg_m2": inertia,
        "peak_torque_n_m": torque,
        "peak_power_w": torque * launch / 0.03,
    }
    assert {key: figures[key] for key in expected} == pytest.approx(expected)
    assert np.sqrt(np.mean(rows["motor_torque_n_m"] ** 2)) == pytest.approx(
        figures["rms_torque_n_m"]
    )
    assert rows["motor_power_w"].mean() == pytest.approx(figures["mean_power_w"], rel=2e-3)
    assert rows["position_mm"][3000] - rows["position_mm"][800] == pytest.approx(1727.5)
    assert rows["velocity_m_s"][[0, 800, 3000, 3100]] == pytest.approx(
        [0, launch, figures["arrival_speed_m_s"], 0]
    )
    best = figures["best_drive_radius_mm"]
    torques = [
        build(Picking(drive_radius=best * k)).figures["peak_torque_n_m"] for k in (0.99, 1, 1.01)
    ]
    assert min(torques) == torques[1] == pytest.approx(figures["least_torque_n_m"])


def test_the_published_picking_study(cli):
    found = cli("picking --sweep rpm=50:100:10 --sweep mass=0.5,0.6,0.66 --json").json
    assert len(found) == 18 and found[0]["figures"]["launch_speed_m_s"] == pytest.approx(
        5, abs=5e-3
    )
    powers = np.reshape([summary["figures"]["peak_power_w"] for summary in found], (6, 3))
    assert (np.diff(powers) > 0).all()
    bare = dict.fromkeys(
        (
            "picker-mass",
            "belt-mass",
            "rotor-inertia",
            "drive-inertia",
            "driven-inertia",
            "idler-inertia",
        ),
        0,
    )
    figures = build(Picking.from_keys(bare)).figures
    assert (figures["peak_power_w"], figures["mean_power_w"]) == pytest.approx((700, 80), rel=0.06)


@pytest.mark.parametrize(
    ("flags", "words"), [("--rpm 12", "stop the shuttle"), ("--rest-angle 140", "185°")]
)
def test_a_pick_that_cannot_be_fails_clearly(cli, flags, words):
    run = cli(f"picking {flags} --quiet")
    assert run.code == 1 and words in run.err


def test_the_heald_frame():
    result = saved(Modulator(heald_stroke=100))
    rows = table("modulator-motion.csv")
    assert result.figures["heald_rest_deg"] == pytest.approx(96.04, abs=5e-3)
    assert rows["heald_mm"] == pytest.approx(
        50 * (1 - np.cos(np.radians(rows["position_deg"]))), abs=1e-5
    )
    assert result.figures["peak_heald_velocity_m_s"] == pytest.approx(
        np.abs(rows["heald_velocity_m_s"]).max(), abs=1e-5
    )


def test_the_least_dwell_for_a_rest():
    result = build(Modulator(heald_rest=110))
    dwell = result.design.dwell
    assert 110 <= result.figures["heald_rest_deg"] < 110.001
    assert build(Modulator(dwell=dwell - 0.002, heald_band=1)).figures["heald_rest_deg"] < 110
    assert build(Modulator(heald_rest=20)).design.dwell == 0
    assert failures(build(Modulator(heald_rest=200))) == {"search"}
