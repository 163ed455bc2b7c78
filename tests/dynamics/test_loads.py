import numpy as np
import pytest
from oracles import UNEQUAL, check, default_lift, failures, saved, second_derivative, table
from scipy.integrate import solve_ivp

from camsynth import Barrel, Disc, Modulator, build
from camsynth.dynamics.forces import hertz

SPRUNG = {"mass": 2, "spring_rate": 3, "preload": 60, "load": 15, "rpm": 400, "thickness": 10}


def test_the_nafems_line_contact():
    design = Disc(
        follower="flat",
        base_radius=50,
        motion="dwell",
        load=35_000,
        thickness=1,
        follower_material="aluminium",
    )
    assert build(design).figures["peak_contact_stress_mpa"] == pytest.approx(3585, abs=0.5)
    assert hertz(35_000, 1 / 50, design.contact_modulus)[1] == pytest.approx(6.215, abs=5e-4)


def test_in_a_dwell_the_roller_bears_the_spring_and_rolls_on_the_circle():
    saved(Disc(**SPRUNG))
    row, force = table("disc-motion.csv")[1500], 60 + 15 + 3 * 20
    stress = np.sqrt(force / 10 * (1 / 60 + 1 / 10) * 210e3 / (2 * 0.91) / np.pi)
    assert [
        row[name] for name in ("contact_force_n", "contact_stress_mpa", "roller_speed_rpm")
    ] == pytest.approx([force, stress, 2400])


@pytest.mark.parametrize(
    "design",
    [
        Disc(motion=UNEQUAL, offset=5, rotation="cw", **SPRUNG),
        Disc(motion=UNEQUAL, follower="flat", closure="conjugate", **SPRUNG),
        Disc(
            follower="swing-roller",
            closure="groove",
            inertia=0.02,
            spring_rate=0.1,
            preload=1,
            load=-3,
            rpm=300,
        ),
        Disc(
            follower="swing-roller",
            linkage=[{"type": "slider-crank", "crank": 90, "rod": 200, "angle": 170}],
            **SPRUNG | {"rpm": 200},
        ),
        Modulator(inertia=2, load=40),
    ],
)
def test_drive_power_is_the_rate_of_stored_energy_plus_the_load_s_and_balances_the_contact(design):
    result = saved(design.changed({"points": 7200}))
    rows, speed = table(f"{design.name}-motion.csv"), design.rpm * np.pi / 30
    travel = rows[rows.dtype.names[1]]
    # Differences magnify rounding, so take the velocity from the column that has more digits.
    velocity = rows["transfer1"] * speed / 1000 if result.unit == "mm" else rows["velocity_rad_s"]
    per_unit = 0.001 if result.unit == "mm" else np.radians(1)
    stretch = travel.max() - travel if design.mechanism == "disc" and design.linkage else travel
    stored = (design.mass or design.inertia) * velocity**2 / 2
    stored += (
        (design.preload or 0) * stretch + (design.spring_rate or 0) * stretch**2 / 2
    ) * per_unit
    power = np.gradient(stored, np.radians(0.05) / speed) + design.load * velocity
    assert rows["drive_power_w"] == pytest.approx(power, abs=1e-4 * np.abs(power).max())

    # The same torque must be the moment of the contact forces about the shaft.
    moment = np.zeros(7200)
    for name in result.summary()["contours"]:
        cam = table(f"{design.name}-{name}.csv")
        point = cam["x_mm"] + 1j * cam["y_mm"]
        tangent = np.roll(point, -1) - np.roll(point, 1)
        outward = 1j * tangent / np.abs(tangent) * (-1 if name == "outer" else 1)
        moment += cam["contact_force_n"] * (point.conjugate() * outward).imag / 1000
    if design.mechanism == "modulator":  # its crank also carries the output's own torque
        moment += design.inertia * rows["acceleration_rad_s2"] + design.load
    assert rows["drive_torque_n_m"] == pytest.approx(moment, abs=1e-3 * np.abs(moment).max())


def test_the_load_changes_wall_when_the_acceleration_does():
    saved(Barrel(mass=1, points=360))
    rows = table("barrel-motion.csv")
    assert list(rows["loaded_contour"][[30, 90, 210, 270]]) == [1, 2, 2, 1]
    assert table("barrel-upper.csv")["contact_force_n"][30] == 0


def test_lift_off_gives_the_speed_and_the_preload_that_just_hold():
    design = Disc(**SPRUNG | {"rpm": 900})
    result, degrees = build(design), np.arange(0, 360, 0.01)
    steady, flung = (
        75 + 3 * default_lift(degrees),
        -2 * second_derivative(default_lift, degrees) / 1000,
    )
    rpm, preload = result.figures["lift_off_rpm"], result.figures["least_preload_n"]
    assert failures(result) == {"lift-off"}
    assert rpm == pytest.approx(30 / np.pi / np.sqrt((flung / steady).max()), rel=1e-5)
    for key, value, safe in (("rpm", rpm, 0.999), ("preload", preload, 1.001)):
        assert build(design.changed({key: value * safe})).ok
        assert not build(design.changed({key: value / safe})).ok
    assert build(design.changed({"preload": check(result, "lift-off").hint.split()[1]})).ok


def test_an_impact_or_an_edge_has_no_finite_stress():
    impact, edge = (
        build(Disc(law="linear", **SPRUNG)),
        build(Disc(follower="knife", max_contact_stress=900, **SPRUNG)),
    )
    assert failures(impact) == {"lift-off"} and impact.figures["peak_contact_force_n"] is None
    assert failures(edge) == {"contact-stress"}


@pytest.mark.parametrize("frequency", [7.5, 10, 12.3, 101])
def test_residual_vibration_of_the_cycloid(frequency):
    periods = frequency * 0.2  # in the rise, which takes 120° at 100 rpm
    expected = 20 * abs(np.sin(np.pi * periods)) / (np.pi * periods * abs(periods**2 - 1))
    figures = build(Disc(natural_frequency=frequency)).figures
    assert (figures["dwell1_start_deg"], figures["dwell2_start_deg"]) == (120, 300)
    assert figures["residual_vibration_mm"] == pytest.approx(expected, rel=1e-6, abs=1e-9)


def test_damped_vibration_after_a_move_through_zero_agrees_with_an_integrator():
    omega, zeta = 2 * np.pi * 13, 0.1

    def lag(t, state):
        forcing = 10 * np.pi**2 / 0.2**2 * np.cos(np.pi * t / 0.2)
        return state[1], -forcing - 2 * zeta * omega * state[1] - omega**2 * state[0]

    z, rate = solve_ivp(lag, (0, 0.2), (0, 0), rtol=1e-10, atol=1e-12).y[:, -1]
    expected = np.hypot(z, (rate + zeta * omega * z) / (omega * np.sqrt(1 - zeta**2)))
    design = Disc(
        motion="start 300; rise 20 over 120 cosine; dwell 60; fall 20 over 120; dwell",
        natural_frequency=13,
        damping=zeta,
    )
    assert build(design).figures["dwell1_vibration_mm"] == pytest.approx(expected, rel=1e-6)
