"""A hint is typed as it is given, and does what it says."""

import re
import shlex

import pytest
from oracles import check

from camsynth import Barrel, Channel, Disc, Modulator, Rapier, Sley, build
from camsynth.checks.examining import examine
from camsynth.search import hints
from camsynth.verdicts import worst_of_each

pytestmark = pytest.mark.hints

ROUGH = "rise 20 over 100 Harmonic; dwell 60 # rest\nfall 20 over 140 constant_velocity; dwell"


def linked(**lengths):
    stage = {"type": "four-bar", "crank": 50, "coupler": 100, "rocker": 60, "frame": 100}
    return Disc(follower="swing-roller", linkage=[stage | lengths])


def advice(design):
    found = hints.advised(examine(design))
    return {c.name: c for c in worst_of_each(found.checks) if c.status != "pass"}


def followed(design, hint):
    words = re.split(" clears| eases", hint)[0]
    if length := re.fullmatch(r"(\S+) = (\S+) in stage 1 of the linkage", words):
        return design.changed({"linkage": [design.plain()["linkage"][0] | {length[1]: length[2]}]})
    flags = (shlex.split(flag) for flag in re.split(r"(?:^| )--", words)[1:])
    return design.changed({key: more if len(more) > 1 else more[0] for key, *more in flags})


@pytest.mark.parametrize(
    "design",
    [
        Modulator(),
        Modulator(alpha=30),
        Modulator(dwells=1),
        Modulator(roller_radius=200),
        Modulator(crank=66, arm=36, output_crank=40),
        Disc(base_radius=10),
        Disc(law="parabolic"),
        Disc(law="linear"),
        Disc(motion=ROUGH),
        Disc(motion="rise 20 over 120; dwell 60; fall 20 over 120 shm; dwell", law="parabolic"),
        Disc(bore=90),
        Disc(load=2000, thickness=10, max_contact_stress=900),
        Barrel(radius=30),
        Channel(width=20),
        Channel(law="polynomial"),
        Rapier(),
        Sley(crank=320),
        linked(angle=20),
        linked(coupler=30),
    ],
)
def test_every_fault_gets_a_change_that_does_what_it_says(design):
    faults = advice(design)
    assert faults
    for name, fault in faults.items():
        after = {c.name: c for c in worst_of_each(examine(followed(design, fault.hint)).checks)}
        if " clears it" in fault.hint:
            assert after[name].status == "pass"
        else:
            assert " eases it" in fault.hint and after[name].margin > fault.margin


def test_one_change_clears_both_of_the_default_modulator_s_warnings():
    changes = {fault.hint.partition(" clears")[0] for fault in advice(Modulator()).values()}
    assert len(changes) == 1 and examine(followed(Modulator(), *changes)).status == "pass"


def test_a_roller_that_is_the_cause_is_named():
    faults = advice(Modulator(crank=66, arm=36, output_crank=40))
    assert faults["undercut"].hint.startswith("--roller-radius")


@pytest.mark.parametrize("design", [Disc(law="linear"), Disc(motion=ROUGH), Channel()])
def test_a_fault_of_the_law_gets_no_dimension(design):
    for fault in advice(design).values():
        assert re.findall(r"--(\S+)", fault.hint) in (["law"], ["motion"])


def test_what_no_one_change_clears_gets_a_search_that_runs(cli, monkeypatch):
    monkeypatch.setattr("camsynth.search.optimising._GENERATIONS", 1)
    monkeypatch.setattr("camsynth.search.optimising._POLISHES_PER_KEY", 2)
    hint = advice(Modulator(dwells=1))["transmission-angle"].hint
    run = cli("modulator --dwells 1", *shlex.split(hint.partition("add ")[2]))
    assert run.code in (0, 1) and "After: " in run.out


def test_a_check_s_own_hint_stands_and_a_given_cam_gets_no_dimension():
    narrow = build(Disc(closure="groove", cutter_radius=10.5))
    assert check(narrow, "curvature").hint == "--cutter-radius 10 would fit."
    assert "given cam" in advice(Disc(ellipse=(30, 70)))["pressure-angle"].hint


def test_the_trials_are_few_and_none_trims_a_corner(monkeypatch):
    tried, real = [], hints.trial
    monkeypatch.setattr(hints, "trial", lambda *given: tried.append(given[1]) or real(*given))
    advice(Modulator(dwells=4, dwell=10, law="linear"))
    assert 0 < len(tried) < 40 and all(values["law"] == "blended-linear" for values in tried)


def test_no_dimension_is_advised_for_a_fault_that_only_the_tool_path_shows():
    keys = {"follower": "knife", "cutter_radius": 5, "thickness": 1, "format": "gcode"}
    result = build(Disc(span=358, motion="rise 20 over 358 linear", **keys))
    assert {c.hint for c in result.checks if c.status == "fail"} == {
        "Use a smaller --cutter-radius."
    }


def test_a_long_step_is_shortened_to_near_the_least_that_passes():
    design = Disc(base_radius=25, motion="rise 50 over 120; dwell 30; fall over 60 cosine; dwell")
    least = build(design.changed({"base-radius": "auto"})).design.base_radius
    offered = advice(design)["pressure-angle"].cures[0].values["base-radius"]
    assert least <= offered < 1.15**2 * least
