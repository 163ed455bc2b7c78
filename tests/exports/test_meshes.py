"""STL solids, as OpenSCAD and plain geometry see them."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import riders
import shapely
from oracles import Drawn, default_lift, saved, stl

from camsynth import Barrel, CamsynthError, Channel, Disc, Linear, Modulator


def volume(corners):
    return np.linalg.det(corners).sum() / 6


def is_watertight(corners):
    """Each edge is run once each way."""
    index = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)[1].reshape(-1, 3)
    edges = np.stack([index, np.roll(index, 1, axis=1)], axis=-1).reshape(-1, 2).tolist()
    return len(set(map(tuple, edges))) == len(edges) and {*map(tuple, edges)} == {
        (b, a) for a, b in edges
    }


@pytest.mark.parametrize(
    "design",
    [
        Disc(closure="groove", thickness=8, bore=20, keyway=(6, 2.8), tolerance=0.05),
        Disc(motion="rise 20 over 360 linear; drop", thickness=8, tolerance=0.05),
        Linear(closure="groove", thickness=4, output_unit="in", tolerance=0.05),
        Barrel(closure="spring", follower="swing-roller", bore=20, tolerance=0.1),
        Barrel(bore=20, tolerance=0.2),
        Channel(thickness=2, law="polynomial", tolerance=0.1),
    ],
    ids=["groove", "snail", "slot", "end", "barrel", "channel"],
)
def test_openscad_takes_it_as_a_manifold_of_its_volume(program, design):
    saved(design.changed({"format": "stl"}))
    paths = sorted(Path().glob("*.stl"), key=lambda path: len(path.name))
    assert all(is_watertight(stl(path)) for path in paths)
    # Only a boolean makes it build the exact solid, which needs a manifold.
    Path("a.scad").write_text(f'intersection() {{ import("{paths[0]}"); cube(9000, true); }}')
    run = subprocess.run(
        [program("openscad"), "-o", "a.stl", "a.scad"], capture_output=True, text=True
    )
    assert re.search(r"Simple:\s+yes", run.stderr) and re.search(r"Volumes:\s+2\b", run.stderr)
    assert not re.search("ERROR|WARNING", run.stderr)
    corners = np.array(re.findall(r"vertex (\S+) (\S+) (\S+)", Path("a.stl").read_text()), float)
    assert volume(corners.reshape(-1, 3, 3)) == pytest.approx(volume(stl(paths[0])), rel=1e-4)


@pytest.mark.parametrize(
    "design",
    [
        Disc(bore=20),
        Modulator(),
        Disc(roller_radius=5, motion="rise 10 over 40 4567; fall over 40 4567; dwell"),
        Disc(follower="flat", output_unit="in"),
    ],
)
def test_a_plate_s_mesh_is_within_the_tolerance_and_the_same_each_time(design):
    design, name = design.changed({"thickness": 6, "format": "stl"}), design.name
    saved(design), saved(design, "again")
    assert Path(f"{name}-cam.stl").read_bytes() == Path(f"again/{name}-cam.stl").read_bytes()
    saved(design.changed({"format": "dxf", "tolerance": 0.00001, "output-unit": "mm"}))
    exact, corners = Drawn(f"{name}-cam.dxf"), stl(f"{name}-cam.stl") * design.file_unit_mm
    walls = corners[np.ptp(corners[..., 2], axis=1) > 1] @ [1, 1j, 0]
    walls = walls[np.abs(walls[:, 0]) > 11]
    assert exact.distance(np.ravel([walls, (walls + np.roll(walls, 1, axis=1)) / 2])).max() < 0.001
    hole = np.pi * (design.bore or 0) ** 2 / 4
    assert volume(corners) == pytest.approx(6 * (exact.polygon.area - hole), rel=1e-4)


@pytest.mark.seeds(1)
def test_the_real_roller_touches_a_barrel_s_facets_at_every_depth(seed):
    tolerance = (0.01, 0.002, 0.05)[seed % 3]
    saved(Barrel(radius=35, depth=9, roller_radius=6, format="stl", tolerance=tolerance))
    corners = stl("barrel-lower.stl")
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    wall = corners[normals[:, 2] > 0.3 * np.linalg.norm(normals, axis=1)]
    wall = wall[:: len(wall) // 1500 + 1]
    points = np.vstack([wall[:, 0], *((wall + np.roll(wall, 1, axis=1)) / 2).swapaxes(0, 1)])
    around, height = points[:, :1] + 1j * points[:, 1:2], points[:, 2:]
    theta = np.angle(around)
    for reach in (0.3, 0.03, 0.003):
        tried = theta + np.linspace(-reach, reach, 41)
        gaps = np.hypot(
            (around * np.exp(-1j * tried)).imag, height - default_lift(np.degrees(tried))
        )
        theta = np.take_along_axis(tried, gaps.argmin(axis=1)[:, None], axis=1)
    assert tolerance / 10 < np.abs(gaps.min(axis=1) - 6).max() < tolerance


def test_a_sliding_cam_s_bar_is_what_lies_under_its_contour():
    saved(Linear(thickness=4, format="dxf,stl"))
    wall = riders.Written("linear-cam.dxf")
    top = wall(np.linspace(0, wall.length - 1e-9, 4000))
    bar = shapely.Polygon([*zip(top.real, top.imag, strict=True), (200, -20), (0, -20)])
    assert volume(stl("linear-cam.stl")) == pytest.approx(4 * bar.area, rel=1e-4)


def test_a_tolerance_that_its_digits_cannot_hold_is_refused():
    with pytest.raises(CamsynthError, match="seven digits"):
        saved(Modulator(thickness=9, format="stl", tolerance=0.0001))


@pytest.mark.parametrize("tolerance", [0.05, 0.003])
def test_a_helical_groove_leaves_its_cylinders_round(tolerance):
    saved(Barrel(span=200, motion="rise 30 over 200 linear", format="stl", tolerance=tolerance))
    corners = stl("barrel.stl")
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    middles = (corners + np.roll(corners, 1, axis=1)) / 2 @ [1, 1j, 0]
    outward = (normals @ [1, 1j, 0] / middles[:, 0]).real * np.abs(middles[:, 0])
    radii = np.abs(middles[outward > 0.9 * np.linalg.norm(normals, axis=1)])
    assert np.minimum(np.abs(radii - 60), np.abs(radii - 50)).max() < tolerance
