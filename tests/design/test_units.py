"""A design in inches is the same design, and speaks inches."""

import json
import os
import pickle
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from oracles import contents, default_lift, saved, table

import camsynth
from camsynth import CamsynthError, Disc, build
from camsynth.mechanisms.registry import MECHANISMS, design_class


@pytest.mark.parametrize(
    ("typed", "mm"),
    [
        ("1/2in", 12.7),
        ('1-1/4"', 31.75),
        (".5inch", 12.7),
        ("1 1/2 inches", 38.1),
        ("1½”", 38.1),
        ("81/2", 40.5),
    ],
)
def test_a_length_as_it_is_typed(typed, mm):
    assert Disc(base_radius=typed).base_radius == pytest.approx(mm)
    assert Disc(offset=f"-{typed}").offset == pytest.approx(-mm)


def numbers(summary):
    values = [*summary["figures"].values(), *(check["value"] for check in summary["checks"])]
    return [value or 0 for value in values]


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.hints
def test_each_default_is_the_same_in_inches_and_says_no_mm(cli, mechanism):
    metric = cli(f"{mechanism} --format csv --points 9 --json").json
    shown = cli(f"{mechanism} --format csv --points 9 --unit in").out
    inch = json.loads(Path(f"out/{mechanism}.json").read_text())
    assert numbers(inch) == pytest.approx(numbers(metric), rel=1e-3)
    assert not re.search(r"\d\s(mm|m/s)", shown)
    design = design_class(mechanism)(unit="in")
    assert {key for key in design.declared() if design.is_set(key)} <= {
        "unit",
        "name",
        "axis",
        "rule",
    }


def test_every_length_is_in_inches_and_the_saved_design_gives_the_same_bytes():
    lever = {"type": "lever", "input-arm": 2, "output-arm": 4}
    keys = {"base-diameter": 3, "roller-diameter": "3/4", "offset": 0.25, "bore": 0.5}
    keys |= {"keyway": ("1/8", "1/16"), "thickness": 0.5, "cutter-diameter": 0.25, "feed": 10}
    keys |= {"tolerance": 0.0001, "max-motion-error": 0.0001, "linkage": [lever]}
    inch = Disc.from_keys(
        keys, unit="in", format="dxf,gcode,csv", motion="rise 1 in 150, fall in 210"
    )
    keys = {"base-radius": 38.1, "roller-radius": 9.525, "offset": 6.35, "bore": 12.7}
    keys |= {"keyway": (3.175, 1.5875), "thickness": 12.7, "cutter-radius": 3.175, "feed": "10ipm"}
    keys |= {"tolerance": 0.00254, "max-motion-error": 0.00254, "output-unit": "in"}
    keys |= {"linkage": [lever | {"input-arm": 50.8, "output-arm": 101.6}], "format": inch.format}
    metric = Disc.from_keys(keys, motion="rise 25.4 over 150; fall 25.4 over 210")
    saved(inch, "a"), saved(metric, "b"), saved(camsynth.load("a/disc.toml"), "c")
    assert contents("a") == contents("c")
    assert all(contents("a")[name] == part for name, part in contents("b").items() if "-" in name)
    assert pickle.loads(pickle.dumps(inch)) == replace(inch) == inch.changed({"base-radius": 1.5})
    assert "diameter" not in Path("a/disc.toml").read_text()


@pytest.mark.hints
def test_hints_sweeps_and_searches_are_in_the_design_s_unit(cli):
    words = "disc --unit in --base-radius 0.3 --roller-radius 0.25 --json"
    checks = cli(words, "--motion", "rise 1 over 120; fall over 120; dwell").json["checks"]
    hint = re.search(r"--base-radius ([\d.]+) clears", json.dumps(checks))
    assert 0.5 < float(hint[1]) < 4
    assert cli("disc --unit in --base-radius auto --json").json["design"][
        "base-radius"
    ] == pytest.approx(14.2902 / 25.4, abs=1e-4)
    swept = cli("disc --unit in --sweep base-radius=1:2:1/2 --json").json
    assert [one["figures"]["base_radius_mm"] for one in swept] == pytest.approx([25.4, 38.1, 50.8])
    too_big = cli("disc --unit in --closure groove --roller-diameter 1/2 --cutter-diameter 1 -q")
    assert "--cutter-radius 0.25 would fit" in too_big.err


def test_a_table_that_names_no_unit_is_in_the_design_s():
    degrees = np.arange(0, 360, 2.0)
    for header, scale in (("angle,lift", 25.4), ("angle,lift (mm)", 1)):
        rows = np.transpose([degrees, default_lift(degrees) / scale])
        np.savetxt("lift.csv", rows, "%.7f", ",", header=header, comments="")
        result = saved(Disc(unit="in", lift_table="lift.csv"))
        assert table("disc-motion.csv")["position_in"].max() == pytest.approx(20 / 25.4, abs=1e-5)
        again = build(Disc(unit="in", motion=result.figures["fitted_motion"]))
        assert again.motion([150])["position_in"] == pytest.approx(20 / 25.4, abs=1e-4)


def test_an_inspection_takes_the_design_s_unit(cli):
    cli("disc --unit in")
    run = cli("inspect out/disc.toml out/disc-cam.dxf --tolerance 0.001")
    assert (
        run.code == 0 and "max 0.001 in" in run.out and " mm" not in run.out.partition("Check")[2]
    )


def test_a_flag_may_not_change_what_a_file_s_numbers_mean(cli):
    Path("a.toml").write_text('mechanism = "disc"\nunit = "in"\nbase-radius = 2')
    assert cli("disc a.toml --base-diameter 3 --json").json["figures"]["base_radius_mm"] == 38.1
    assert "would all be misread" in cli("disc a.toml --unit mm").err
    with pytest.raises(CamsynthError, match="misread"):
        Disc().changed({"unit": "in"})


@pytest.mark.parametrize(
    ("words", "code", "text"),
    [
        ("disc --output-unit in --base-radius 2", 0, "give --unit in"),
        ("disc --roller-radius 5 --roller-diameter 10", 2, "Keep one"),
        ("disc --sweep roller-diameter=5,6", 2, "roller-radius"),
        ("barrel --unit in --diameter 1 --depth 1", 2, "a groove 1 in deep"),
        ("disc --unit in --base-radius 5000", 2, "at most 3,937.007874 in"),
        ("disc --base-radius 2-3/2", 2, "not a number"),
        ("disc --base-radius auto --motion banana", 2, "cannot start with 'banana'"),
        ("disc --rpm 1rad/s", 0, "rpm 9.549296586"),
        ("disc --out x.dxf", 2, "--name x --format dxf"),
        ("disc -o x.dxf/", 0, "in x.dxf"),
    ],
)
def test_what_is_said_of_units_and_spellings(cli, words, code, text):
    run = cli(words)
    assert run.code == code and text in " ".join((run.out + run.err).split())


@pytest.mark.parametrize(
    ("line", "offers"),
    [
        ("disc --follower sw", "swing-roller swing-flat"),
        ("barrel --format dxf,st", "dxf,step dxf,stl"),
        ("linear --len", "--length"),
        ("mo", "modulator motion"),
    ],
)
def test_a_shell_is_given_completions(cli, monkeypatch, line, offers):
    asked = {"_CAMSYNTH_COMPLETE": "complete_bash", "COMP_WORDS": f"camsynth {line}"}
    asked["COMP_CWORD"] = str(len(line.split()))
    monkeypatch.setattr(os, "environ", os.environ | asked)
    assert cli("").out.split() == offers.split()


# The factors are those of NIST Special Publication 811, appendix B.
@pytest.mark.parametrize(
    ("key", "typed", "held"),
    [
        ("preload", "1.0N", 1),
        ("preload", "10 lbs", 44.48222),
        ("load", "-2 kN", -2000),
        ("load", "1 ft-lb", 1.355818),
        ("load", "1 lbf·in", 0.1129848),
        ("spring-rate", "100N/m", 0.1),
        ("spring-rate", "1 lb/inch", 0.1751268),
        ("spring-rate", "180 Nm/rad", 3.141593),
        ("mass", "1 slug", 14.59390),
        ("mass", "1bl", 175.1268),
        ("inertia", "1 lb*in^2", 2.926397e-4),
        ("inertia", "50 kg cm2", 0.005),
        ("max-contact-stress", "100 ksi", 689.4757),
        ("cam-modulus", "30e6 psi", 206.8427),
        ("natural-frequency", "628.3185 rad/s", 100),
        ("damping", "5%", 0.05),
        ("rpm", "300 rev/min", 300),
        ("rpm", "250 ms", 240),
    ],
)
def test_a_load_as_it_is_typed(key, typed, held):
    assert Disc.declared()[key].parse(key, typed) == pytest.approx(held, rel=1e-6)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--load 5Nm", "load: the output translates, so give it in N or"),
        ("--follower swing-roller --spring-rate 5N/mm", "turns, so give it in N·m/deg"),
        ("--spring-rate 5N", "such as N/mm"),
        ("--spring-rate 5N/deg", "such as N/mm"),
        ("--spring-rate 500Ns/m", "such as N/mm"),
        ("--preload 2.5mm", "multiply that by its rate"),
        ("--preload 5kg", "such as N, lbf"),
        ("--preload -5N", "at least 0"),
        ("--sweep rpm=1s:3s:0.5s", "not a number in rpm"),
        ("--sweep load=1Nm:3Nm:1Nm", "takes no unit"),
    ],
)
def test_a_load_in_a_unit_that_does_not_suit_is_refused(cli, flags, message):
    run = cli(f"disc {flags}")
    assert run.code == 2
    assert message in run.err


def test_loads_are_shown_with_their_units_and_saved_with_them(cli):
    run = cli("disc --unit in --mass 1 --preload 10 --spring-rate 10lb/in")
    assert "spring-rate 1.751268352 N/mm, preload 10 N" in " ".join(run.out.split())
    assert camsynth.load("out/disc.toml").spring_rate == pytest.approx(1.751268)
    assert cli("disc --follower swing-roller --load 100N --pivot-distance 300").code == 1
    assert "give it in N·m" in cli("disc out/disc.toml --pivot-distance 80 -o other").err
    assert "load 10 N" in " ".join(cli("shedding --load 10").out.split())
