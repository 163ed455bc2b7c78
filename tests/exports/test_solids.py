"""OpenCASCADE reads the solids back."""

import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import shapely
from conftest import missing
from oracles import Drawn, failures, saved, stl, table

import camsynth
from camsynth import Barrel, Disc, Linear, build
from camsynth.geometry.chain import Chain

CORNERED = "rise 20 over 120 cycloid; dwell 60; fall 20 over 120 linear; dwell"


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
        {"curve": "spline", "law": "cosine"},
        {"curve": "points", "rotation": "cw"},
        {"output-unit": "in", "law": "linear"},
    ],
)
def test_a_plate_s_solid_has_its_bore_and_keyway(volume, cli, keys):
    design = Disc(format="step", thickness=12, bore=20, keyway=(6, 2.8)).changed(keys)
    saved(design.changed({"format": "dxf", "output-unit": "mm"}))
    saved(design)
    hole = shapely.Point(0, 0).buffer(10, 2000) | shapely.box(0, -3, 12.8, 3)
    assert volume("disc-cam.step") == pytest.approx(
        12 * (Drawn("disc-cam.dxf").polygon.area - hole.area), rel=1e-4
    )
    assert ("INCH" in Path("disc-cam.step").read_text()) == ("output-unit" in keys)
    assert cli("build disc.toml").code == 0
    assert Path("disc-cam.step").read_bytes() == Path("out/disc-cam.step").read_bytes()


def test_a_groove_cam_s_solid(volume):
    saved(Disc(closure="groove", format="dxf,step", thickness=8, bore=20))
    inner, outer = (Drawn(f"disc-{wall}.dxf").polygon.area for wall in ("inner", "outer"))
    rim = np.ceil(np.abs(Drawn("disc-outer.dxf").points).max() + 10 - 1e-6)
    assert volume("disc-inner.step") == pytest.approx(8 * (inner - np.pi * 100), rel=1e-5)
    assert volume("disc.step") == pytest.approx(
        12 * np.pi * (rim**2 - 100) - 8 * (outer - inner), rel=1e-5
    )


def test_a_barrel_s_solid(volume):
    saved(Barrel(format="csv,step", bore=30, motion=CORNERED, points=36000))
    slope, radii = table("barrel-motion.csv")["transfer1"], np.linspace(50, 60, 21)
    groove = np.trapezoid([16 * 2 * np.pi * np.hypot(r, slope).mean() for r in radii], radii)
    assert volume("barrel.step") == pytest.approx(np.pi * (60**2 - 15**2) * 68 - groove, rel=1e-4)
    assert from_a_roller_s_axis(60, 10) == pytest.approx([8, 8], abs=0.001)


def test_a_channel_s_solids(volume):
    saved(camsynth.Channel(format="step", thickness=3, tolerance=0.01))
    assert volume("channel-lower.step") + volume("channel-upper.step") < volume("channel.step")


def from_a_roller_s_axis(radius, height, aside=0):
    """To each wall of a barrel, half way up its rise."""
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
    from OCP.BRepExtrema import BRepExtrema_DistShapeShape
    from OCP.gp import gp_Pnt
    from OCP.STEPControl import STEPControl_Reader

    ends = (complex(level, aside) * np.exp(1j * np.pi / 3) for level in (radius - 20, radius + 5))
    axis = BRepBuilderAPI_MakeEdge(*(gp_Pnt(end.real, end.imag, height) for end in ends)).Edge()
    distances = []
    for wall in ("lower", "upper"):
        reader = STEPControl_Reader()
        reader.ReadFile(f"barrel-{wall}.step")
        reader.TransferRoots()
        distances.append(BRepExtrema_DistShapeShape(axis, reader.OneShape()).Value())
    return distances


def test_a_real_swinging_roller_just_fits_a_barrel_s_solid(opencascade):
    saved(Barrel(radius=40, depth=12, roller_radius=14, follower="swing-roller", format="step"))
    height, aside = 60 * np.sin(np.radians(10)), 60 * (np.cos(np.radians(10)) - 1)
    assert from_a_roller_s_axis(40, height, aside) == pytest.approx([14, 14], abs=0.001)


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


@pytest.mark.parametrize(
    "design",
    [
        Disc(side="inside", thickness=5),
        Disc(span=200, closure="groove", thickness=5, bore=10, curve="spline"),
        Disc(motion="rise 9 over 150; drop; dwell", thickness=5, bore=10, keyway=(3, 2)),
        Linear(closure="groove", thickness=5),
        Barrel(closure="spring", bore=20),
        Barrel(span=200, motion="rise 30 over 200 linear"),
        Barrel(span=200, motion="rise 30 over 200 linear", closure="spring"),
    ],
    ids=["ring", "part-turn", "snail", "slot", "end", "part-turn barrel", "part-turn end"],
)
def test_step_and_stl_are_the_same_part(volume, design):
    saved(design.changed({"format": "step,stl", "tolerance": 0.01}))
    for path in Path().glob("*.step"):
        corners = stl(path.with_suffix(".stl"))
        assert volume(path) == pytest.approx(np.linalg.det(corners).sum() / 6, rel=1e-3)
    assert len(list(Path().glob("*.step"))) == len(list(Path().glob("*.stl"))) > 0


def test_an_edge_whose_middle_lies_on_its_chord_is_still_followed(opencascade):
    """Two parabolas make an S, as the edges that the kernel finds for a groove's floor may."""
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
    from OCP.Geom import Geom_BSplineCurve

    from camsynth.geometry import solids, step_files

    poles = solids._array(solids.Array1_gp_Pnt, [*map(solids._point, (0, 25, 75 + 20j, 100 + 20j))])
    curve = Geom_BSplineCurve(poles, *solids._knots(np.array([0, 0, 0, 0.5, 1, 1, 1])), 2)
    back = Chain.of_lines(np.array([100 + 20j, 100 - 5j, -5j, 0]))
    wire = solids._wire([BRepBuilderAPI_MakeEdge(curve).Edge(), *solids._edges(back, back.end)])
    text = step_files.step_text(solids.Modeller(0.01).prism(wire, 0, 5), "slide", "mm")
    sides = shapely.multilinestrings(step_files.sharp_edges(text, 0.001)[0][..., :2])
    x = np.linspace(0, 50, 101)
    assert shapely.distance(sides, shapely.points(x, x**2 / 250)).max() < 0.00101
