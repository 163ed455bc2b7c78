"""What the editor makes of a design and an edit, with no browser."""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from oracles import PROFILES

import camsynth
from camsynth.editor.answers import answer
from camsynth.editor.desk import Desk
from camsynth.editor.edits import with_value
from camsynth.mechanisms.registry import MECHANISMS, design_class


def ask(text, *edits, question="preview", only=None):
    Path("a.toml").write_text(text, "utf-8")
    request = {"texts": {"a.toml": text}, "edits": edits, "only": only}
    found = answer((Desk.opened("a.toml", None), question, request))
    json.dumps(found, allow_nan=False)
    return found


def design_in(found):
    Path("a.toml").write_text(found["texts"]["a.toml"], "utf-8")
    return camsynth.load("a.toml")


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_each_declared_parameter_has_a_field_and_few_come_first(mechanism):
    fields = ask(Desk.opened(mechanism, None).blank)["fields"]
    own = {one["field"] for one in fields if not one["section"]}
    flags = {
        key for key, declared in design_class(mechanism).declared().items() if declared.has_flag
    }
    assert own == flags - {"unit", "out"}
    assert 1 <= sum(one["isFirst"] for one in fields if not one["section"]) <= 16


def test_a_drag_gets_its_own_field_and_all_of_the_rest():
    whole, dragged = (ask('mechanism = "modulator"', only=only) for only in (None, "alpha"))
    assert dragged == whole | {"fields": [f for f in whole["fields"] if f["field"] == "alpha"]}


@pytest.mark.parametrize("profile", PROFILES, ids=lambda path: path.stem)
def test_entering_what_a_field_shows_changes_nothing(profile, monkeypatch):
    monkeypatch.setattr("camsynth.editor.answers.drawing", lambda *_: None)  # none is looked at
    text = profile.read_text("utf-8")
    fields = ask(text)["fields"]
    found = ask(text, *(one for one in fields if one["isSet"] or one["isFirst"]))
    assert design_in(found) == camsynth.load(shutil.copy(profile, "a.toml"))
    comments = [
        [line.partition("#")[2] for line in t.splitlines() if "#" in line]
        for t in (text, found["texts"]["a.toml"])
    ]
    assert comments[0] == comments[1]


def test_a_key_that_is_taken_out_leaves_its_comment_and_a_new_one_stays_out_of_tables():
    text = "a = 1  # why\nb = 2\n\n# the first\n[[t]]\nc = { d = 1 }\n"
    assert (
        with_value(with_value(text, ["a"], None), ["b"], None)
        == "# why\n\n# the first\n[[t]]\nc = { d = 1 }\n"
    )
    changed = with_value(with_value(text, ["e"], 'x"\\\n"""'), ["t", 0, "c", "f"], [1, 2])
    assert tomllib.loads(changed) == {
        "a": 1,
        "b": 2,
        "e": 'x"\\\n"""',
        "t": [{"c": {"d": 1, "f": [1, 2]}}],
    }
    assert "# the first\n[[t]]" in changed
    nested = 'm = """\n[x]\n# not a comment"""\n[[a]]\n[[r]]  # one\nk = 1\n[[a]]\n[a.d]'
    assert with_value(nested, ["n"], 1) == nested.replace('comment"""', 'comment"""\nn = 1')
    assert with_value(nested, ["a", 0, "p"], 2) == nested.replace("[[r]]", "p = 2\n[[r]]")
    assert with_value(nested, ["a", 1, "d", "q"], "z") == f'{nested}\nq = "z"\n'


MOTIONS = [
    (
        "disc",
        "rise 20 over 120 modified sine; dwell 60; fall over 120 poly345 inflection 0.4; dwell",
    ),
    ("disc", "rise 1/2in in 90°, dwell for 30, fall over 0.2s, dwell"),
    ("disc", "rise 10 from 30 to 100; rise to 20 over 50; fall 20 from 200 to 300"),
    ("disc", "cycle 720; rise 8 over 130; fall 8 over 130; dwell"),
    ("disc", "rise 6 over 40; fall 6 over 50; dwell; repeat 3"),
    ("disc", "point 0 at 0; point 4 at 50; point 15 at 130 velocity 0; point 3 at 260"),
    ("disc", "start 300 at 5; rise 20 over 120; dwell to 100; fall over 120; dwell"),
    ("disc", "rise from 5 to 25 over 180; fall to 5 over 180 formula(u^2*(3-2*u))"),
    ("disc", "rise 20 over 300; dwell 60; drop"),
    ("linear", "rise 10 over 50; dwell 20; fall 4 over 9/2in; dwell"),
    ("motion", "rise 90deg over 120; dwell 30; rise 30deg over 90; dwell"),
    ("modulator", None),
    ("channel", None),
    ("barrel", None),
    ("rapier", None),
]


@pytest.mark.seeds(1)
@pytest.mark.parametrize(("mechanism", "motion"), MOTIONS)
def test_a_handle_goes_where_it_is_dragged_and_the_others_keep_their_time(mechanism, motion, seed):
    unit = ("mm", "in")[(MOTIONS.index((mechanism, motion)) + seed) % 2]
    text = f'mechanism = "{mechanism}"\nunit = "{unit}"\n' + f"motion = '{motion}'\n" * bool(motion)
    text += "length = 200\n" * (mechanism == "linear") + "base-radius = 60\n" * (
        mechanism == "disc"
    )
    before = ask(text)["handles"]
    assert any(one["across"] for one in before)
    for step, handle in enumerate(before):
        across, up = 3 * handle["across"], 2 * handle["up"]
        found = ask(text, {"step": step, "across": across, "up": up})
        after, chart = found["handles"], found["drawing"]["charts"]
        moves = np.array(
            [
                [new[k] - old[k] for k in ("share", "level")]
                for old, new in zip(before, after, strict=True)
            ]
        )
        assert moves[step, 0] == pytest.approx(across, abs=handle["across"] / 2 + 1e-9)
        assert np.delete(moves[:, 0], step) == pytest.approx(0, abs=1e-7)
        if up and not handle["words"].startswith("point 0"):  # the lowest place is always zero
            assert moves[step, 1] == pytest.approx(up, abs=handle["up"] / 2)
        if "drop" not in (motion or ""):
            curve = chart["diagrams"][0]["series"][0]["values"]
            drawn = np.interp(after[step]["share"] * chart["cycle"], chart["angle"], curve)
            assert drawn == pytest.approx(after[step]["level"], abs=1e-4 * np.ptp(curve))


def test_a_boundary_stops_short_of_its_neighbours():
    text = 'mechanism = "disc"\nmotion = "rise 20 over 120; dwell 60; fall over 120; dwell"'
    far, near = (design_in(ask(text, {"step": 0, "across": by, "up": 0})).motion for by in (9, -9))
    assert far == "rise 20 over 179; dwell 1; fall over 120; dwell"
    assert near == "rise 20 over 1; dwell 179; fall over 120; dwell"


@pytest.mark.parametrize(
    "text",
    [
        'mechanism = "disc"\nbase-diameter = 20',
        'mechanism = "disc"\nmotion = "rise 20 over 180 linear; fall over 180"',
        'mechanism = "disc"\nmass = 5\nrpm = 600',
        'mechanism = "disc"\n[[linkage]]\ntype = "lever"\ninput-arm = 40\noutput-arm = 21',
        'mechanism = "shedding"\nweave = "3/1"\nstroke = 25',
        'mechanism = "machine"\n[[axis]]\nname = "a"\ndesign = { mechanism = "modulator" }',
        Desk.opened("machine", None).blank.replace("phase = 180", "phase = 120"),
    ],
)
def test_a_hint_s_button_does_what_it_says(text):
    check = next(
        check
        for check in ask(text, question="advice")["checks"]
        if check["cures"] and "clears" in check["advice"].replace("would hold", "clears")
    )
    button = check["cures"][0]
    assert button["words"] in check["advice"] and 1 <= len(button["edits"]) <= 2
    after = {one["name"]: one["status"] for one in ask(text, *button["edits"])["checks"]}
    assert after[check["name"]] == "pass"


def test_a_file_that_is_not_there_is_named(cli):
    assert "name its mechanism" in cli("edit gone.toml").err


def test_what_is_auto_is_held_for_a_preview_and_found_with_the_advice():
    text = 'mechanism = "disc"\nbase-radius = "auto"'
    assert ask(text)["verdict"] == "for now with base-radius 40"
    assert ask(text, question="advice")["held"] == {"base-radius": pytest.approx(14.2901, abs=2e-4)}
    assert "over 130" in ask(text, {"step": 0, "across": 10 / 360, "up": 0})["texts"]["a.toml"]


def test_an_axis_s_file_is_open_while_it_is_at_fault_and_not_once_it_is_left():
    Path("b.toml").write_text("mechanism = 'disc'\narm =")
    found = ask('mechanism = "machine"\n[[axis]]\nname = "b"\ndesign = "b.toml"')
    assert "not valid TOML" in found["error"] and list(found["opened"]) == ["b.toml"]
    texts = found["texts"] | {"a.toml": 'mechanism = "disc"\nout = "parts"'}
    found = answer((Desk.opened("a.toml", None), "preview", {"texts": texts}))
    assert (list(found["texts"]), found["command"]) == (
        ["a.toml"],
        "camsynth disc a.toml --out out",
    )
