"""What a Python user gets back."""

import dataclasses
import pickle

import numpy as np
import pytest
from oracles import contents, default_lift, modulator_output, saved, table

import camsynth
from camsynth import CamsynthError, Disc, Modulator, Sley, build


def test_the_motion_and_a_contour_at_any_angles():
    degrees = np.array([-30, 0.123, 77.7, 400])
    assert build(Modulator()).motion(degrees[1:3])["position_deg"] == pytest.approx(
        modulator_output(degrees[1:3])
    )
    result = build(Disc(follower="knife"))
    assert result.motion(degrees)["position_mm"] == pytest.approx(default_lift(degrees))
    cam = result.contour("cam", degrees)
    expected = 1j * (40 + default_lift(degrees)) * np.exp(-1j * np.radians(degrees))
    assert cam["x_mm"] + 1j * cam["y_mm"] == pytest.approx(expected)
    assert result.motion(60)["position_mm"] == pytest.approx([10])


def test_the_arrays_are_the_tables():
    result = saved(Disc(closure="groove", mass=2, thickness=8, output_unit="in", points=90))
    for columns, name in ((result.motion(), "motion"), (result.contour("outer"), "outer")):
        written = table(f"disc-{name}.csv")
        assert tuple(columns) == written.dtype.names
        assert all(columns[key] == pytest.approx(written[key], abs=1e-6) for key in columns)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: build(Disc()).contour("cma"), "Did you mean 'cam'"),
        (lambda: build(Sley()).contour("cam"), "no cam"),
        (lambda: build(Disc(offset=99)).motion(), "misses the cam"),
        (lambda: build(Disc()).motion([np.nan]), "not a number"),
    ],
)
def test_what_does_not_exist_is_named(ask, message):
    with pytest.raises(CamsynthError, match=message):
        ask()


@pytest.mark.parametrize(
    "design",
    [
        Disc(law="linear", format="dxf,csv,gcode", thickness=2, cutter_radius=2),
        Modulator(ellipse=(366, 577)),
        Disc(offset=99),
    ],
    ids=lambda design: design.name,
)
def test_a_pickled_result_saves_the_same_files(design):
    """So does every profile's, in test_designs.py."""
    result = build(design)
    camsynth.save(result, "own"), camsynth.save(pickle.loads(pickle.dumps(result)), "copy")
    assert contents("own") == contents("copy")


def test_a_design_is_still_a_frozen_dataclass():
    design = Disc(base_radius="2in")
    assert dataclasses.replace(design, offset=3) == Disc(base_radius=50.8, offset=3) != design
    assert len({design, Disc(base_radius=50.8)}) == 1 and "base_radius=50.8" in repr(design)
    with pytest.raises(dataclasses.FrozenInstanceError):
        design.offset = 3
    with pytest.raises(TypeError, match="ofset"):
        Disc(ofset=3)
