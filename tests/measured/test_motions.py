import re

import ezdxf
import numpy as np
import pytest
from oracles import (
    UNEQUAL,
    check,
    cycloid,
    default_lift,
    failures,
    modulator_output,
    saved,
    second_derivative,
    table,
    unequal,
    xy,
)

from camsynth import Barrel, Disc, Modulator, build
from camsynth.checks.examining import examine

FOLLOWERS = ["roller", "flat", "knife", "swing-roller", "swing-flat"]
DEGREES = np.arange(3600) / 10


def surface(count):
    """The default cam, from the textbook's equations."""
    degrees = np.arange(count) * 360 / count

    def pitch(degrees):
        return 1j * (50 + default_lift(degrees)) * np.exp(-1j * np.radians(degrees))

    tangent = pitch(degrees + 1e-4) - pitch(degrees - 1e-4)
    return pitch(degrees) - 10j * tangent / np.abs(tangent)


def measured(points, noise=0.0, seed=0):
    np.savetxt(
        "part.csv",
        xy(points) + np.random.default_rng(seed).normal(0, noise, (len(points), 2)),
        "%.6f",
        ",",
    )
    return "part.csv"


def motion_of(design):
    result = build(design)
    return result, result.motion()


def warnings(result):
    return " ".join(c.message for c in result.checks if c.name == "input")


@pytest.mark.seeds(1)
@pytest.mark.parametrize("follower", FOLLOWERS)
def test_synthesis_then_analysis_recovers_the_law(follower, seed):
    files = ("disc-cam.dxf", 0.003), ("disc-cam.csv", 1e-5)
    file, within = files[(FOLLOWERS.index(follower) + seed) % 2]
    design = Disc(follower=follower, rotation="cw", offset=0 if follower == "swing-roller" else 4)
    saved(design.changed({"motion": UNEQUAL, "base-radius": 52}))
    result, rows = motion_of(design.changed({"contour": file}))
    assert list(rows.values())[1] == pytest.approx(unequal(DEGREES), abs=within)
    assert result.figures["base_radius_mm"] == pytest.approx(52, abs=within)
    assert result.figures["fitted_motion"] == UNEQUAL + " 70"
    assert result.status == "pass"


@pytest.mark.parametrize(
    ("key", "file"),
    [("contour", "cam.dxf"), ("pitch-curve", "cam.csv"), ("lift-table", "motion.csv")],
)
def test_one_modulator_cam_yields_its_motion_and_a_new_pair(key, file):
    saved(Modulator())
    result, rows = motion_of(Modulator().changed({key: f"modulator-{file}"}))
    assert rows["position_deg"] == pytest.approx(modulator_output(DEGREES), abs=0.002)
    old, new = table("modulator-counter-cam.csv"), result.contour("counter-cam")
    assert new["pitch_x_mm"] == pytest.approx(old["pitch_x_mm"], abs=0.01)
    assert build(Modulator(motion=result.figures["fitted_motion"])).figures[
        "peak_acceleration"
    ] == pytest.approx(315.83, abs=0.01)


@pytest.mark.seeds(1)
@pytest.mark.parametrize("source", ["contour", "lift_table"])
def test_two_microns_of_noise(source, seed):
    angles = np.arange(1440) / 4
    if source == "contour":
        measured(surface(1440)[::-1], 0.002, seed)
    else:
        measured(
            angles
            + 1j * (default_lift(angles) + np.random.default_rng(seed).normal(0, 0.002, 1440))
        )
    result, rows = motion_of(Disc(**{source: "part.csv"}))
    acceleration = second_derivative(default_lift, DEGREES)
    assert np.abs(rows["position_mm"] - default_lift(DEGREES)).max() < 0.003
    assert np.abs(rows["transfer2"] - acceleration).max() < 0.15 * acceleration.max()
    assert (result.figures["noise_mm"], result.figures["residual_rms_mm"]) == pytest.approx(
        (0.002, 0.002), rel=0.1
    )
    assert (
        result.figures["fitted_motion"]
        == "rise 20 over 120 cycloid; dwell 60; fall 20 over 120 cycloid; dwell 60"
    )
    assert result.status == "pass"


def test_a_given_noise_is_used():
    result = build(Disc(contour=measured(surface(720), 0.002), noise=0.02))
    assert result.figures["noise_mm"] == 0.02


def test_a_hundred_thousand_noisy_points():
    _, rows = motion_of(Disc(contour=measured(surface(100_000), 0.002)))
    assert rows["position_mm"] == pytest.approx(default_lift(DEGREES), abs=0.001)


@pytest.mark.parametrize("count", [36, 360])
def test_clean_data_is_not_smoothed_however_coarse(count):
    result = build(Disc(contour=measured(surface(count))))
    assert result.figures["residual_max_mm"] < 1e-5 and not warnings(result)


def test_a_stray_point_is_named_and_left_out():
    points = surface(1440)
    points[300] *= 1.002
    result, rows = motion_of(Disc(contour=measured(points, 0.002)))
    assert "line 301" in warnings(result)
    assert rows["position_mm"] == pytest.approx(default_lift(DEGREES), abs=0.003)


def test_a_roller_bridges_a_slot_and_dips_by_the_sagitta():
    edge = np.arcsin(3 / 40)
    rim = 40j * np.exp(1j * np.linspace(edge, 2 * np.pi - edge, 720))
    slot = np.concatenate(
        [
            np.linspace(rim[-1], 3 + 25j, 40)[1:],
            np.linspace(3 + 25j, -3 + 25j, 20)[1:],
            np.linspace(-3 + 25j, rim[0], 40)[1:-1],
        ]
    )
    result, rows = motion_of(Disc(contour=measured(np.append(rim, slot))))
    assert "bridges a hollow" in warnings(result) and result.ok
    assert rows["position_mm"][1800] - rows["position_mm"][0] == pytest.approx(
        50 - np.sqrt(40**2 - 9) - np.sqrt(10**2 - 9), abs=0.02
    )
    assert failures(build(Disc(contour="part.csv", roller_radius=2))) == {"assembly"}


def test_an_eccentric_circle_gives_a_flat_follower_harmonic_motion():
    result, rows = motion_of(
        Disc(contour=measured(30 * np.exp(1j * np.radians(np.arange(360))) - 5j), follower="flat")
    )
    assert rows["position_mm"] == pytest.approx(5 - 5 * np.cos(np.radians(DEGREES)), abs=1e-5)
    assert result.figures["fitted_motion"] == "rise 10 over 180 cosine; fall 10 over 180 cosine"


def test_an_engine_s_table_with_uneven_steps_a_wrapped_lobe_and_no_dwell_rows():
    def lobe(crank):
        return 9 * (cycloid((crank + 140) / 140) - cycloid(crank / 160))

    crank = np.unique(np.concatenate([np.arange(-140, 0, 2.0), np.arange(0, 161, 5.0), [33.3]]))
    np.savetxt("lift.txt", np.column_stack([crank % 720, lobe(crank) / 1000]))
    result, rows = motion_of(Disc(lift_table="lift.txt", cycle=720, file_unit="m"))
    assert rows["position_mm"] == pytest.approx(lobe((2 * DEGREES + 360) % 720 - 360), abs=0.001)
    assert (
        result.figures["fitted_motion"]
        == "fall 9 over 80 cycloid; dwell 210; rise 9 over 70 cycloid"
    )
    assert "taken as a dwell" in result.notes[1]
    assert build(Barrel(lift_table="lift.txt", cycle=720, file_unit="m")).ok


def test_a_table_that_jumps_or_does_not_close_is_not_built_in_silence(cli):
    angles = np.arange(360.0)
    assert "continuity" in failures(build(Disc(lift_table=measured(angles + 1j * angles / 30))))
    measured(2 * angles + 1j * default_lift(angles))
    assert "--cycle 720" in cli("disc --lift-table part.csv").err


def test_the_ellipse_sweeps_over_alpha(cli):
    run = cli("modulator --ellipse 366 577 --sweep alpha=44:50:3 --json")
    assert run.json[1]["figures"]["peak_velocity"] == pytest.approx(
        1.4701 * 100 * np.pi / 30, rel=1e-4
    )
    assert len({summary["figures"]["peak_velocity"] for summary in run.json}) == 3


def test_the_ventilator_cams(real_file, cli):
    first = build(Disc(contour=real_file("oxygen_v1_leva.dxf")))
    assert first.ok and "The centre is (-47.5, 279.5), the only bore." in first.notes
    slotted = real_file("oxygen_1-2_M.dxf")
    assert "--centre" in cli("disc --contour", slotted).err
    second = build(Disc(contour=slotted, centre=(-714.357803, -769.487452)))
    assert second.ok and "bridges" in warnings(second)


@pytest.mark.parametrize(
    ("name", "remark"), [("tcc3_iv_lifts.txt", ""), ("tcc3_intakeLift.txt", "jumps by 0.228 mm")]
)
def test_the_valve_lifts(real_file, name, remark):
    result, rows = motion_of(Disc(lift_table=real_file(name), cycle=720, file_unit="m"))
    assert np.ptp(rows["position_mm"]) == pytest.approx(8.89, abs=0.01)
    assert result.ok and remark in warnings(result)


def test_another_tool_s_cam(real_file):
    result = build(
        Disc(contour=real_file("mechanism_cam_coordinates.txt"), file_unit="in", follower="knife")
    )
    assert result.figures["base_radius_mm"] == pytest.approx(1.3 * 25.4, abs=1e-4)
    assert (
        result.figures["fitted_motion"]
        == "fall 25.4 over 90 cycloid; dwell 90; rise 25.4 over 90 cycloid; dwell 90"
    )
    assert check(result, "accuracy").status == "pass"


def probed(wear=0.0, probe=0.0):
    """The default cam, worn about 60°, turned by 33° and moved to (120, −45)."""
    points = surface(1440)
    normal = 1j * (np.roll(points, -1) - np.roll(points, 1))
    worn = wear * np.exp(-(((np.arange(1440) / 4 - 60) / 8) ** 2))
    return measured(
        (points + (probe - worn) * normal / np.abs(normal)) * np.exp(1j * np.radians(33))
        + 120
        - 45j,
        0.001,
    )


def test_inspection_finds_the_placement_the_wear_and_its_motion_error(cli):
    cli("disc --out .")
    run = cli("inspect disc.toml --probe-radius 1.5 --json", probed(wear=0.05, probe=1.5))
    figures, rows = run.json["figures"], table("out/disc-inspection.csv")
    assert run.code == 1
    assert [
        figures[key] for key in ("rotation_deg", "centre_x_mm", "centre_y_mm")
    ] == pytest.approx([33, 120, -45], abs=0.002)
    assert run.json["checks"][0]["at_deg"] == pytest.approx(60, abs=2)
    assert rows["deviation_mm"] == pytest.approx(
        -0.05 * np.exp(-(((rows["input_deg"] - 60) / 8) ** 2)), abs=0.005
    )
    assert rows["motion_error_mm"].min() == pytest.approx(
        -0.05 / np.cos(np.radians(17.7)), abs=0.002
    )
    assert cli("inspect disc.toml part.csv --probe-radius 1.5 --tolerance 0.06").code == 0


def test_inspection_does_not_fit_away_a_cam_that_is_too_big(cli):
    cli("disc --out .")
    figures = cli("inspect disc.toml --json", probed(probe=0.1)).json["figures"]
    assert (figures["rms_deviation_mm"], figures["centre_x_mm"]) == pytest.approx(
        (0.1, 120), abs=0.001
    )


@pytest.mark.parametrize(
    ("words", "part"), [("modulator", "counter-cam"), ("disc --closure groove", "outer")]
)
def test_inspection_tells_which_contour_it_was_given(cli, words, part):
    cli(f"{words} --name own")
    run = cli(f"inspect out/own.toml out/own-{part}.dxf --tolerance 0.0012 --json")
    assert (run.code, run.json["contour"]) == (0, part)
    assert (
        abs(run.json["figures"]["rotation_deg"]) < 1e-3
        and run.json["figures"]["motion_error"] < 0.002
    )


def test_inspection_judges_a_second_lap_too(cli):
    cli("disc --out .")
    assert (
        cli("inspect disc.toml", measured(np.append(surface(720), surface(720) * 1.002))).code == 1
    )


@pytest.mark.parametrize(("count", "noise"), [(3600, 0.03), (7200, 0.05)])
def test_a_dense_rough_scan_leaves_no_ripple(count, noise):
    _, rows = motion_of(Disc(contour=measured(surface(count), noise)))
    acceleration = second_derivative(default_lift, DEGREES)
    assert np.abs(rows["transfer2"] - acceleration).max() < 0.15 * acceleration.max()


def test_two_microns_of_noise_on_the_modulator():
    saved(Modulator(points=1440))
    cam = table("modulator-cam.csv")
    _, rows = motion_of(Modulator(contour=measured(cam["x_mm"] + 1j * cam["y_mm"], 0.002)))
    acceleration = np.radians(second_derivative(modulator_output, DEGREES))
    assert np.abs(rows["transfer2"] - acceleration).max() < 0.15 * acceleration.max()


@pytest.mark.parametrize("apart", [1, 4])
def test_strays_close_together_do_not_hide_each_other(apart):
    points = surface(1440)
    points[[300, 300 + apart]] *= 1.002
    named = warnings(build(Disc(contour=measured(points, 0.002))))
    assert re.findall(r"line (\d+)", named) == ["301", str(301 + apart)]


@pytest.mark.parametrize(
    ("design", "part", "other"),
    [
        (Disc(closure="groove", motion=UNEQUAL, base_radius=45), "outer", "inner"),
        (
            Disc(closure="conjugate", follower="swing-roller", counter_base_radius=45),
            "counter-cam",
            "cam",
        ),
        (Disc(closure="conjugate", follower="flat", motion=UNEQUAL), "counter-cam", "cam"),
        (Modulator(), "counter-cam", "cam"),
    ],
)
def test_either_contour_of_a_pair_yields_the_other(design, part, other):
    saved(design)
    given = design.changed({"motion": None, "contour": f"{design.name}-{part}.csv"})
    assert build(given.changed({"part": part})).contour(other)["x_mm"] == pytest.approx(
        table(f"{design.name}-{other}.csv")["x_mm"], abs=0.001
    )
    assert any(
        "--part" in note
        for note in examine(given.changed({"contour": f"{design.name}-{other}.csv"})).notes
    )


def test_the_like_moves_of_an_ellipse_get_one_law():
    """None fits well, and each move runs up to its bounds."""
    figures = build(Disc(ellipse=(40, 50), follower="flat")).figures
    assert figures["fitted_motion"].count("9.6 over 82 cosine") == 4


def test_a_heart_cam_s_law():
    heart = "rise 20 over 180 linear; fall 20 over 180 linear"
    saved(Disc(follower="knife", motion=heart))
    assert build(Disc(follower="knife", contour="disc-cam.dxf")).figures["fitted_motion"] == heart


@pytest.mark.parametrize("way", [1, -1])
def test_a_tangent_cam_keeps_its_steps_in_acceleration(way):
    """On a flank, the roller's centre is (base + roller)/cos θ from the shaft."""
    base, roller, lift, ascent = 30, 17.5, 17.5, np.radians(75)
    apart = lift / (1 - np.cos(ascent))
    nose, normal = base + lift - apart, 1j * np.exp(-1j * ascent)
    right = [base * normal, 1j * apart + nose * normal]
    corners = [*right, *(-point.conjugate() for point in right[::-1])]
    bulges = [0, np.tan(ascent / 2), 0, np.tan((np.pi - ascent) / 2)]
    drawing = ezdxf.new(units=4)
    rows = [(way * p.real, p.imag, way * b) for p, b in zip(corners, bulges, strict=True)]
    drawing.modelspace().add_lwpolyline(rows, "xyb", close=True)
    drawing.saveas("tangent.dxf")
    result = build(Disc(contour="tangent.dxf", roller_radius=roller, centre=(0, 0)))
    assert check(result, "continuity").status == "warn"
    assert check(result, "curvature").value == pytest.approx(nose, rel=1e-3)
    degrees = np.array([0.01, 10, 25])
    flank = result.motion(degrees - 75)
    cosine = np.cos(np.radians(degrees))
    assert flank["transfer2"] == pytest.approx((base + roller) * (2 - cosine**2) / cosine**3, 1e-3)
