"""Design files, and the promise that they keep opening."""

import json
import pickle
import subprocess
import tomllib
from pathlib import Path

import jsonschema
import pytest
from conftest import missing
from oracles import PROFILES, ROOT, contents

import camsynth
from camsynth.mechanisms.registry import MECHANISMS

TEXT = '# Kurvenscheibe für Presse 3\nmechanism = "Disc"\nbase-radius = "1.75in"\n'
SAVED = sorted((ROOT / "tests" / "saved").glob("*/*.toml"))


@pytest.mark.parametrize("profile", PROFILES, ids=lambda path: path.stem)
def test_a_profile_s_pickled_result_and_its_saved_design_give_the_same_bytes(cli, profile):
    camsynth.save(pickle.loads(pickle.dumps(camsynth.build(camsynth.load(profile)))), "first")
    assert cli(f"build first/{profile.name} --out second/deeper").code == 0
    assert contents("first") == contents("second/deeper")
    assert profile.read_text(encoding="utf-8").startswith("# ")


def test_the_profiles_cover_every_mechanism_and_closure():
    designs = [camsynth.load(path) for path in PROFILES]
    assert {design.mechanism for design in designs} == set(MECHANISMS)
    assert {design.closure for design in designs if design.mechanism == "disc"} == {
        "spring",
        "groove",
        "conjugate",
    }


@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_design_saved_by_a_release_opens_whole(path):
    result = camsynth.build(camsynth.load(path)).summary()
    then = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    assert then["design"].items() <= result["design"].items()
    assert then["figures"].keys() <= result["figures"].keys()
    assert result["figures"]["peak_velocity"] == pytest.approx(then["figures"]["peak_velocity"])
    for name, figures in then["contours"].items():
        assert figures.keys() <= result["contours"][name].keys()


def test_a_design_that_reads_a_file_is_saved_with_it(cli):
    cli("disc --out measured --points 360")
    Path("designs").mkdir()
    Path("designs/remake.toml").write_text(
        "mechanism = 'disc'\ncontour = '..\\measured\\disc-cam.csv'"
    )
    assert cli("build designs --out first").code == 0
    Path("measured/disc-cam.csv").unlink()
    assert cli("build first/remake.toml --out second").code == 0
    assert cli("build first/remake.toml --out first").code == 0
    assert contents("first") == contents("second")


def test_a_run_never_writes_over_what_it_read(cli):
    Path("press.toml").write_text(TEXT, encoding="utf-8")
    assert cli("build press.toml --out .").code == 0
    assert Path("press.toml").read_text(encoding="utf-8") == TEXT
    before = Path("press-cam.csv").read_bytes()
    run = cli("disc --contour press-cam.csv --name press --out . --offset 1")
    assert run.code == 2 and "write over this input" in run.err
    assert Path("press-cam.csv").read_bytes() == before


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_file_saved_on_windows_reads_the_same(encoding):
    Path("press.toml").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert camsynth.load("press.toml") == camsynth.Disc(name="press", base_radius=44.45)


def test_a_flag_overrides_its_key(cli):
    Path("press.toml").write_text(TEXT + "offset = 3\nout = 'parts'", encoding="utf-8")
    design = cli("disc press.toml --offset 5 --json").json["design"]
    assert (design["offset"], design["base-radius"], "out" in design) == (5, 44.45, False)
    assert Path("parts/press-cam.dxf").exists()
    assert "not a modulator" in cli("modulator press.toml").err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            'mechanism = "disc"\nbase_radius = 4',
            "unknown key 'base_radius'. Did you mean 'base-radius'",
        ),
        ('mechanism = "disk"', "Did you mean 'disc'"),
        ("alpha = 4", "'mechanism' is missing"),
        ('format-version = 2\nmechanism = "disc"\nnew = 1', "format-version 2 is newer"),
        ('mechanism = "disc"\noffset = nan', "offset: 'nan' is not a number"),
        ('mechanism = "disc"\noffset = true', "offset: expected a number"),
        ('mechanism = "disc"\nfollower = 3', "follower: expected text"),
        ('mechanism = "disc"\noffset = ', "not valid TOML"),
        (
            'mechanism = "disc"\n[[linkage]]\ntype = "four-bar"\ncrank = 3',
            "stage 1: the key 'coupler' is missing",
        ),
        (
            'mechanism = "disc"\n[[linkage]]\ntype = "slider-crank"\ncrank = 3\nrod = 9',
            "cannot follow a link that slides",
        ),
    ],
)
def test_a_bad_file_is_named_with_its_fault(cli, text, message):
    Path("bad.toml").write_text(text)
    run = cli("build bad.toml")
    assert run.code == 2 and "bad.toml: " in run.err and message in run.err


def test_the_schema_takes_every_good_file_and_refuses_bad_ones(cli):
    schema = cli("schema").json
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for path in [*PROFILES, *SAVED]:
        validator.validate(tomllib.loads(path.read_text(encoding="utf-8")))
    for wrong in ({"alpah": 47}, {"crank": -1}, {"law": "nice"}, {"base-radius": 40}):
        assert not validator.is_valid({"mechanism": "modulator", **wrong})


def test_taplo_completes_keys_and_values_and_names_a_wrong_key(cli, program):
    taplo = Path(__file__).with_name("taplo")
    if not (taplo / "node_modules").exists():
        missing("Taplo: npm install --no-package-lock --prefix tests/design/taplo")
    Path("camsynth.schema.json").write_text(cli("schema").out)
    ends = {
        f"{n}.toml": end for n, end in enumerate(["outp", "law = ", "alpah = 4\n", "alpha = 4\n"])
    }
    for name, end in ends.items():
        Path(name).write_text(f'#:schema camsynth.schema.json\nmechanism = "modulator"\n{end}')
    command = [program("node"), "--no-wasm-tier-up", taplo / "ask.js", *ends]
    answers = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout
    key, value, wrong, good = json.loads(answers)
    assert "output-crank" in key["offers"] and '"modified-sine"' in value["offers"]
    assert "'alpah' was unexpected" in wrong["complaints"][0] and not good["complaints"]


@pytest.mark.parametrize(
    ("name", "forbidden"),
    [
        ("cam?", "?"),
        ('4"', '"'),
        ("Aux", "Aux"),
        ("com1.old", "com1"),
        ("con-rod", None),
        ("Größe", None),
    ],
)
def test_a_name_that_windows_forbids_is_warned_of(name, forbidden):
    warnings = [
        c.message for c in camsynth.build(camsynth.Sley(name=name)).checks if c.name == "input"
    ]
    assert [f"'{forbidden}'" in message for message in warnings] == [True] * bool(forbidden)


def test_no_design_file_is_lost_or_left_belying_its_parts(cli):
    Path("disc.toml").write_text(TEXT, encoding="utf-8")
    for words in (
        "disc --out .",
        "build disc.toml --junit disc.toml",
        "disc disc.toml --offset 3 --out .",
    ):
        assert cli(words).code == 2
    assert contents(".") == {"disc.toml": Path("disc.toml").read_bytes()}
    assert Path("disc.toml").read_text(encoding="utf-8") == TEXT


def test_the_library_does_not_leave_a_saved_design_belying_its_parts():
    camsynth.save(camsynth.build(camsynth.Disc()))
    before, changed = contents("out"), camsynth.load("out/disc.toml").changed({"offset": 3})
    with pytest.raises(camsynth.CamsynthError, match="saved over this file"):
        camsynth.save(camsynth.build(changed))
    assert contents("out") == before
