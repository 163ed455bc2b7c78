"""A body that the package has never heard of gets checks, proof, files and pictures."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from oracles import ROOT, Drawn, check, default_lift, saved

from camsynth.design.cam import CamDesign
from camsynth.design.parameters import declares
from camsynth.geometry.jet import Jet
from camsynth.kinematics.body import Body
from camsynth.kinematics.cams import RollerCam
from camsynth.kinematics.guides import Slide
from camsynth.kinematics.mechanism import Drive, Mechanism
from camsynth.motion.language import parse_motion
from camsynth.units import LENGTH


@dataclass(frozen=True)
class Slab(Body):
    """Slides 360 mm a cycle."""

    repeat = 360.0

    def locate(self, point, theta):
        return point + Jet.variable(theta) * math.degrees(1), 1.0

    def place(self, point, theta):
        return point - np.degrees(theta)

    def solids(self, carving):
        return {}


@declares
class Sliding(CamDesign):
    mechanism = "sliding"

    def assemble(self):
        motion = parse_motion(
            "rise 20 over 120; dwell 60; fall 20 over 120; dwell", "cycloid", LENGTH
        )
        cam = RollerCam(name="cam", body=Slab(), guide=Slide(1j), tip=0j, side=1, roller_radius=10)
        return Mechanism(drive=Drive(motion, LENGTH), speed=self.speed, cams=[cam])


def test_a_sliding_cam():
    result = saved(
        Sliding(format="dxf,csv,gcode,xyz,svg,html", thickness=5, cutter_radius=4, load=9)
    )
    assert result.status == "pass" and result.figures["motion_error"] < 0.0011
    assert check(result, "pressure-angle").value == pytest.approx(math.degrees(math.atan(1 / 3)))
    along = np.arange(5.0, 355)
    rollers = along + 1j * default_lift(along)
    assert Drawn("sliding-cam.dxf").left(rollers) == pytest.approx(10, abs=0.001)
    assert " A" not in Path("sliding-cam.nc").read_text()
    assert Path("sliding.svg").exists() and Path("sliding.html").exists()


def test_only_the_mechanisms_name_a_body_and_nothing_asks_which_it_has():
    for path in (ROOT / "camsynth").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        assert not re.search(r"isinstance\(.*(Plate|Drum|Cam|CamDesign|Swing|Slide)\)", text), path
        assert "camsynth.bodies" not in text or path.parent.name == "mechanisms", path
