"""LinuxCNC runs the programs, and OpenCASCADE reads the solids back."""

import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import shapely
from conftest import missing
from oracles import PROFILES, Drawn, check, failures, saved, table, xy
from scipy.spatial import KDTree

import camsynth
from camsynth import Barrel, Disc, build

CAM_PROFILES = [path for path in PROFILES if path.stem not in ("sley", "picking")]
MILLED = {"format": "gcode", "thickness": 5, "cutter_radius": 4}


def interpreted(program, path, design):
    """The cutter centre's path in mm at each depth: a list of passes, each a fine polyline."""
    Path("tools.tbl").write_text(
        f"T1 P1 D{2 * design.cutter_radius / 25.4}\n"
    )  # the table is in inches
    command = [program("rs274"), "-t", "tools.tbl", "-g", path, "out.canon"]
    # rs274 keeps its tools in one file at home, which runs in parallel would fight over.
    home = os.environ | {"HOME": str(Path.cwd())}
    subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True, env=home)
    unit, here, height, passes = 25.4 if design.output_unit == "in" else 1, 0j, 99.0, {}
    for call, text in re.findall(r"(STRAIGHT_\w+|ARC_FEED)\((.*)\)", Path("out.canon").read_text()):
        values = [float(value) for value in text.split(",")]
        end, level = complex(*values[:2]) * unit, values[5 if call == "ARC_FEED" else 2] * unit
        if "radius" in design.declared():
            end = complex(np.radians(values[3]) * design["radius"], values[0] * unit)
        points = [here, end]
        if call == "ARC_FEED":
            centre, turn = complex(*values[2:4]) * unit, values[4]
            sweep = turn * (turn * np.angle((end - centre) / (here - centre)) % (2 * np.pi))
            share = np.linspace(0, 1, int(abs(sweep) * np.sqrt(abs(here - centre) / 1e-5)) + 2)
            radii = abs(here - centre) + share * (abs(end - centre) - abs(here - centre))
            points = centre + radii * np.exp(1j * (np.angle(here - centre) + sweep * share))
        if level < 0:
            assert call != "STRAIGHT_TRAVERSE"
            if level != height:
                passes.setdefault(round(level, 3), []).append([])
            passes[round(level, 3)][-1].extend(points)
        else:
            assert height >= 0 or abs(end - here) < 1e-9
        here, height = end, level
    return {level: [np.array(one) for one in cuts] for level, cuts in passes.items()}


def dense(points, step=0.02):
    return shapely.get_coordinates(shapely.LineString(xy(points)).segmentize(step))


def assert_cuts_true(program, design):
    result = saved(design)
    assert result.ok
    saved(
        result.design.changed(
            {
                "name": "exact",
                "format": "dxf",
                "tolerance": 0.00001,
                "output-unit": "mm",
                "curve": "arcs",
            }
        )
    )
    reach, names = design.cutter_radius + design.stock, list(result.summary()["contours"])
    walls = {name: Drawn(f"exact-{name}.dxf") for name in names}
    # rs274 prints four decimals, which in inches is coarser than the program.
    within = design.tolerance + (0.004 if design.output_unit == "in" else 0)
    for name in names:
        passes = interpreted(program, f"{design.name}-{name}.nc", design)
        assert min(passes) == pytest.approx(-design.track_width, abs=0.002)
        assert (
            np.abs(np.diff([0, *passes])).max()
            <= (design.step_down or design.cutter_radius) + 0.003
        )
        swept = np.concatenate([dense(one) for one in passes[min(passes)]])
        for wall in names if name in ("inner", "outer", "lower", "upper") else [name]:
            side = -1 if wall in ("outer", "upper") else 1
            side *= (
                -1
                if design.mechanism == "modulator" or getattr(design, "rotation", "") == "cw"
                else 1
            )
            assert (side * walls[wall].left(swept[::5] @ [1, 1j])).min() > reach - within, "gouge"
        surface = walls[name].points[:: max(len(walls[name].points) // 5000, 1)]
        assert KDTree(swept).query(xy(surface))[0].max() < reach + within, "metal left"
    return passes


@pytest.mark.parametrize("profile", CAM_PROFILES, ids=lambda path: path.stem)
def test_every_profile_s_program_cuts_its_part(program, profile):
    assert assert_cuts_true(program, camsynth.load(profile).changed({"format": "gcode"}))


@pytest.mark.parametrize(
    "keys",
    [
        {"milling": "conventional", "stock": 0.3, "step-down": 2},
        {"law": "linear", "rotation": "cw"},
        {
            "follower": "flat",
            "law": "linear",
            "compensation": "controller",
            "milling": "conventional",
        },
        {"closure": "groove", "compensation": "controller", "stock": 0.2},
        {"closure": "groove", "cutter-radius": 10},
        {"closure": "groove", "cutter-radius": 9.5, "milling": "conventional"},
        {"output-unit": "in"},
    ],
)
def test_each_option_still_cuts_true(program, keys):
    assert assert_cuts_true(program, Disc(**MILLED).changed(keys))


@pytest.mark.parametrize(("milling", "clockwise"), [("climb", True), ("conventional", False)])
def test_the_direction_of_cut_and_tangent_leads(program, milling, clockwise):
    design = Disc(milling=milling, rotation="cw", **MILLED)
    path = assert_cuts_true(program, design)[-5][0]
    steps = np.diff(path)[np.abs(np.diff(path)) > 1e-6]
    assert shapely.LinearRing(xy(path)).is_ccw != clockwise
    assert np.abs(np.angle(steps[1:] / steps[:-1])).max() < 0.01
    assert Drawn("exact-cam.dxf").distance(path[[1, -1]]).min() > 7


def test_a_wide_groove_keeps_no_rib(program):
    design = Disc(closure="groove", **MILLED | {"cutter_radius": 1.7})
    saved(design.changed({"format": "gcode,csv"}))
    cuts = [
        one
        for wall in ("inner", "outer")
        for one in interpreted(program, f"disc-{wall}.nc", design)[-5]
    ]
    inner, outer = (table(f"disc-{wall}.csv")[::40] for wall in ("inner", "outer"))
    across = np.linspace(
        inner["x_mm"] + 1j * inner["y_mm"], outer["x_mm"] + 1j * outer["y_mm"], 41
    ).ravel()
    assert KDTree(np.concatenate([dense(cut) for cut in cuts])).query(xy(across))[0].max() < 1.702


def test_a_small_cutter_on_a_barrel_warns_of_what_it_leaves_at_the_bottom(program):
    design = Barrel(format="gcode", cutter_radius=5)
    assert_cuts_true(program, design)
    warning = next(c for c in build(design).checks if c.status == "warn")
    slope, slope_below = np.arctan(40 / np.radians(120) / np.array([60, 50]))
    assert warning.value == pytest.approx(
        3 * (1 - np.sin(slope) * np.sin(slope_below) * 5 / 6 - np.cos(slope) * np.cos(slope_below))
    )


def test_a_program_keeps_to_what_small_controllers_take():
    saved(camsynth.Modulator(name="a) G0 Z-99 (MSG,!é%", **MILLED))
    lines = next(Path().glob("a*-cam.nc")).read_text("ascii").splitlines()
    assert all(re.fullmatch(r"\([^()!~?%;]*\)", line) for line in lines[:3])
    assert (lines[3], lines[-1]) == ("G21 G17 G90 G94 G40", "M2") and max(map(len, lines)) <= 70
    here = 0j
    for line in lines[4:]:
        assert re.fullmatch(r"([GMS]\d+ ?|[XYZIJF]-?\d+\.\d{4} ?)+", line)
        words = {word[0]: float(word[1:]) for word in line.split()}
        end = complex(words.get("X", here.real), words.get("Y", here.imag))
        if "I" in words:
            centre = here + complex(words["I"], words["J"])
            assert end != here and abs(abs(end - centre) - abs(here - centre)) < 0.002
        here = end


def test_a_tolerance_finer_than_the_program_s_digits_fails():
    result = saved(Disc(tolerance=0.00002, **MILLED))
    assert failures(result) == {"accuracy"} and not list(Path().glob("*.nc"))
    assert check(result, "accuracy").status == "pass"  # the outline itself is fine


def test_without_the_extra_step_gives_the_install_command_before_any_work(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "OCP", None)
    run = cli("disc --format dxf,step --thickness 5")
    assert run.code == 2 and 'pip install ".[step]"' in run.err and not Path("out").exists()


@pytest.fixture
def volume():
    if find_spec("OCP") is None:
        missing("the extra 'step'")
    from OCP.BRepCheck import BRepCheck_Analyzer
    from OCP.BRepGProp import BRepGProp
    from OCP.GProp import GProp_GProps
    from OCP.STEPControl import STEPControl_Reader
    from OCP.TopAbs import TopAbs_ShapeEnum

    def measure(path):
        reader, properties = STEPControl_Reader(), GProp_GProps()
        reader.ReadFile(str(path))
        reader.TransferRoots()
        solid = reader.OneShape()
        assert (
            solid.ShapeType() == TopAbs_ShapeEnum.TopAbs_SOLID
            and BRepCheck_Analyzer(solid).IsValid()
        )
        BRepGProp.VolumePropertiesGK_s(solid, properties, 1e-6, False, True)
        return properties.Mass()

    return measure


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"curve": "spline", "law": "cosine"},
        {"curve": "points", "rotation": "cw"},
        {"output-unit": "in", "law": "linear"},
    ],
)
def test_a_plate_s_solid_has_its_bore_and_keyway(volume, cli, keys):
    design = Disc(format="step", thickness=12, bore=20, keyway=(6, 2.8)).changed(keys)
    saved(design.changed({"format": "dxf", "output-unit": "mm"}))
    saved(design), saved(design, "again")
    hole = shapely.Point(0, 0).buffer(10, 2000) | shapely.box(0, -3, 12.8, 3)
    assert volume("disc-cam.step") == pytest.approx(
        12 * (Drawn("disc-cam.dxf").polygon.area - hole.area), rel=1e-4
    )
    assert ("INCH" in Path("disc-cam.step").read_text()) == ("output-unit" in keys)
    assert Path("disc-cam.step").read_bytes() == Path("again/disc-cam.step").read_bytes()
    assert cli("build disc.toml --json").json[0]["status"] != "fail"


def test_a_groove_cam_s_solid(volume):
    saved(Disc(closure="groove", format="dxf,step", thickness=8, bore=20))
    inner, outer = (Drawn(f"disc-{wall}.dxf").polygon.area for wall in ("inner", "outer"))
    rim = np.ceil(np.abs(Drawn("disc-outer.dxf").points).max() + 10 - 1e-6)
    assert volume("disc-inner.step") == pytest.approx(8 * (inner - np.pi * 100), rel=1e-5)
    assert volume("disc.step") == pytest.approx(
        12 * np.pi * (rim**2 - 100) - 8 * (outer - inner), rel=1e-5
    )


@pytest.mark.parametrize("law", ["cycloid", "linear"])
def test_a_barrel_s_solid(volume, law):
    saved(Barrel(format="csv,step", bore=30, law=law, points=36000))
    slope, radii = table("barrel-motion.csv")["transfer1"], np.linspace(50, 60, 21)
    groove = np.trapezoid([16 * 2 * np.pi * np.hypot(r, slope).mean() for r in radii], radii)
    assert volume("barrel.step") == pytest.approx(np.pi * (60**2 - 15**2) * 68 - groove, rel=1e-4)


def test_a_channel_s_solids(volume):
    saved(camsynth.Channel(format="step", thickness=3))
    assert volume("channel-lower.step") + volume("channel-upper.step") < volume("channel.step")


@pytest.mark.parametrize("follower", ["roller", "swing-roller"])
def test_a_real_roller_just_fits_a_barrel_s_solid(volume, follower):
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
    from OCP.BRepExtrema import BRepExtrema_DistShapeShape
    from OCP.gp import gp_Pnt
    from OCP.STEPControl import STEPControl_Reader

    result = saved(Barrel(radius=40, depth=12, roller_radius=14, follower=follower, format="step"))
    assert "more room" in result.notes[0]
    theta, aside = np.radians(60), 60 * (np.cos(np.radians(10)) - 1) * (follower != "roller")
    height = 10 if follower == "roller" else 60 * np.sin(np.radians(10))
    ends = (complex(level, aside) * np.exp(1j * theta) for level in (20, 45))
    axis = BRepBuilderAPI_MakeEdge(*(gp_Pnt(end.real, end.imag, height) for end in ends)).Edge()
    for wall in ("lower", "upper"):
        reader = STEPControl_Reader()
        reader.ReadFile(f"barrel-{wall}.step")
        reader.TransferRoots()
        assert BRepExtrema_DistShapeShape(axis, reader.OneShape()).Value() == pytest.approx(
            14, abs=0.001
        )


def test_a_channel_is_checked_to_the_depth_that_is_cut(cli):
    design = camsynth.Channel(radius=45, roller_radius=1.6, law="cycloid", width=12, height=4.5)
    assert (failures(build(design)), failures(build(design.changed({"thickness": 4})))) == (
        set(),
        {"undercut"},
    )
    assert "reaches the axis" in cli("channel --radius 6 --thickness 7 --width 20").err


def test_a_forced_program_says_so_and_a_forced_solid_is_never_invalid(cli, volume):
    run = cli("barrel --radius 20 --depth 15 --force --format gcode,step --cutter-radius 8")
    assert run.code == 1 and "No step file" in run.out and not list(Path("out").glob("*.step"))
    assert Path("out/barrel-lower.nc").read_text().startswith("(FAILED")
