import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from oracles import contents

import camsynth
from camsynth.mechanisms.registry import MECHANISMS, design_class


@pytest.mark.hints
def test_the_main_job(cli):
    run = cli("modulator --alpha 47")
    assert run.code == 0
    tables = {f"modulator-{part}.csv" for part in ("cam", "counter-cam", "motion")}
    drawings = {f"modulator-{part}.dxf" for part in ("cam", "counter-cam", "layout")}
    assert set(contents()) == tables | drawings | {"modulator.json", "modulator.toml"}
    for words in (
        "WARN  pressure-angle",
        "69.166°",
        "max 45°",
        "107.6°",
        "Proof",
        "modulator-cam.dxf",
    ):
        assert words in run.out
    assert "\x1b" not in run.out


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.hints
def test_every_mechanism_runs_with_no_flags_and_fits_80_columns(cli, mechanism):
    run = cli(mechanism)
    assert (run.code, run.err) == (0, "")
    assert max(map(len, run.out.splitlines())) <= 80
    assert sorted(json.loads(contents()[f"{mechanism}.json"])["files"]) == sorted(contents())


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_help_groups_every_flag_and_shows_an_example(cli, mechanism):
    brief, shown = (cli(mechanism, flag).out for flag in ("--help", "--help-all"))
    assert f"Example: camsynth {mechanism}" in brief and "--help-all" in brief
    assert len(brief.splitlines()) < 80 and "--rpm" in brief and "--points" not in brief
    assert "Dimensions" in shown and "default: " in shown
    for key, declared in design_class(mechanism).declared().items():
        assert (f"--{key} " in shown) == declared.has_flag, key


def test_version_and_laws(cli):
    assert cli("--version").out == f"camsynth {camsynth.__version__}\n"
    assert "1.7596  5.5280   69.47" in cli("laws").out
    assert cli("laws --json").json[0]["peak_velocity"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("words", "absent"),
    [
        ("--help", "numpy"),
        ("modulator", "scipy matplotlib ezdxf"),
        ("disc --format html", "matplotlib"),
    ],
)
def test_a_run_loads_only_what_it_needs(words, absent):
    command = [sys.executable, "-X", "importtime", "-m", "camsynth", *words.split()]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imported and not any(name in imported for name in absent.split())


@pytest.mark.hints
def test_the_summary_has_the_promised_shape_also_on_failure(cli):
    for flags, code in (("", 0), ("--roller-radius 200", 1), ("--output-crank 700", 1)):
        run = cli(f"modulator --json {flags}")
        summary = json.loads(run.out, parse_constant=pytest.fail)
        assert run.code == code
        assert summary == json.loads(contents()["modulator.json"])
        assert {
            "format_version",
            "name",
            "mechanism",
            "status",
            "design",
            "figures",
            "contours",
            "checks",
            "files",
        } <= set(summary)
        assert {"peak_velocity", "peak_acceleration", "peak_jerk", "motion_error"} <= set(
            summary["figures"]
        )
        assert list(summary["checks"][0]) == [
            "name",
            "contour",
            "status",
            "value",
            "limit",
            "unit",
            "at_deg",
            "message",
        ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("modulator --alpha abc", "alpha: 'abc' is not a number"),
        ("modulator --alpha nan", "alpha: 'nan' is not a number"),
        ("modulator --alpha 1e999", "not a number"),
        ("modulator --alpha 47,5", "decimals with a point"),
        ("modulator --alpha 47mm", "in deg"),
        ("modulator --crank -660", "crank: must be at least"),
        ("modulator --dwell 180", "no time to move"),
        ("modulator --dwells 2.5", "whole number"),
        ("modulator --law cycloud", "Did you mean 'cycloid'"),
        ("modulator --format dfx", "Did you mean 'dxf'"),
        ("modulator --name ../up", "holds a path"),
        ("modulator --name a\\b", "holds a path"),
        ("modulator --points 1000001", "1,000,000"),
        ("modulator --tolerance 0.000009", "0.00001"),
        ("modulator --format gcode", "--cutter-radius and --thickness"),
        ("modulator --format step", "--thickness"),
        ("modulator --ellipse 3 4 --motion dwell", "Keep one"),
        ("modulator --motion dwell", "a rise of 360 deg is missing"),
        ("modulator --mass 3", "--inertia"),
        ("disc --follower flat --closure groove", "needs a roller"),
        ("disc --contour nowhere.csv", "nowhere.csv: cannot read"),
        ("disc --keyway 4 2", "--bore"),
        ("channel --law polynomial --degree 3", "even"),
        ("barrel --depth 60", "reaches the axis"),
        ("sley --format dxf", "'dxf' is unknown"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(cli, words, message):
    run = cli(words)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("words", "offer"), [("modulater", "modulator"), ("modulator --alpah 4", "--alpha")]
)
def test_a_misspelt_command_or_flag_gets_a_suggestion(cli, words, offer):
    run = cli(words)
    assert run.code == 2 and offer in run.err


def test_units_case_and_synonyms_give_the_same_bytes(cli):
    cli("modulator --out plain")
    cli("MODULATOR --crank 0.66m --arm 36cm --law Cycloidal --format CSV,dxf --out typed")
    assert contents("plain") == contents("typed")


def test_the_library_does_the_same_job(cli):
    cli("modulator --alpha 50")
    paths = camsynth.save(camsynth.build(camsynth.Modulator(alpha=50)), "api")
    assert {path.name: path.read_bytes() for path in paths} == contents()
    assert all(hasattr(camsynth, name) for name in camsynth.__all__)


def test_the_default_law_is_shown_only_if_a_move_takes_it(cli):
    for fall, is_shown in (("", True), ("cosine", False)):
        run = cli("disc --motion", f"rise 9 over 180 cosine; fall over 180 {fall}")
        assert ("cycloid" in run.out.partition("Check")[0]) == is_shown


def test_a_flag_that_has_no_effect_is_named(cli):
    assert "--arm has no effect" in cli("disc --arm 70").out


@pytest.mark.parametrize("flags", ["--roller-radius 200", "--dwells 1", "--alpha 30", "--strict"])
def test_a_refused_design_leaves_earlier_machining_files_whole_unless_forced(cli, flags):
    cli("modulator --alpha 50 --points 36")
    before, flags = contents(), f"{flags} --points 36 --tolerance 0.05"
    run = cli(f"modulator {flags}")
    changed = {name for name, content in contents().items() if before.get(name) != content}
    assert (run.code, changed) == (1, {"modulator.json", "modulator.toml"})
    assert "earlier run are untouched" in run.out and "--force" in run.out
    assert "untouched" in cli(f"modulator {flags} --quiet").err

    forced = cli(f"modulator {flags} --force")
    assert forced.code == 1 and "--force" in forced.out
    assert contents()["modulator-cam.csv"] != before["modulator-cam.csv"]


def test_a_folder_that_cannot_be_written(cli):
    Path("taken").write_text("a file")
    for folder in ("taken", "taken/below"):
        run = cli("disc --out", folder)
        assert run.code == 2 and "cannot write" in run.err
    Path("out/disc.json").mkdir(parents=True)
    assert cli("disc").code == 2
    assert [path.name for path in Path("out").iterdir()] == ["disc.json"]


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on file size")
def test_a_full_disk_leaves_the_earlier_run_intact(cli):
    import resource

    cli("modulator --alpha 50")
    before = contents()
    run = subprocess.run(
        [sys.executable, "-m", "camsynth", "modulator"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000)),
    )
    assert run.returncode == 2 and "cannot write" in run.stderr
    assert contents() == before


@pytest.mark.parametrize(("step", "finishes"), [("open", False), ("replace", True)])
def test_an_interrupt_leaves_one_whole_run_or_the_other(monkeypatch, step, finishes):
    old, new = (camsynth.build(camsynth.Disc(base_radius=radius)) for radius in (40, 45))
    camsynth.save(old, "old"), camsynth.save(new, "new"), camsynth.save(old, "out")
    real, calls = getattr(Path, step), []

    def interrupted(*arguments, **keywords):
        calls.append(1)
        if len(calls) == 3:
            signal.raise_signal(signal.SIGINT)
        return real(*arguments, **keywords)

    monkeypatch.setattr(Path, step, interrupted)
    with pytest.raises(KeyboardInterrupt):
        camsynth.save(new, "out")
    assert contents() == contents("new" if finishes else "old")


def test_a_narrow_code_page_does_not_break_the_summary():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = subprocess.run(
        [sys.executable, "-m", "camsynth", "disc", "--name", "[bold]凸"],
        capture_output=True,
        env=environment,
    )
    assert run.returncode == 0 and b"[bold]?" in run.stdout


def test_a_file_that_another_program_holds_leaves_the_earlier_run_intact(cli, monkeypatch):
    cli("disc")
    before, real = contents(), Path.replace

    def held(path, target):
        if target.name == "disc-motion.csv":
            raise PermissionError(13, "Access is denied")
        return real(path, target)

    monkeypatch.setattr(Path, "replace", held)
    run = cli("disc --closure conjugate --base-radius 45")
    assert run.code == 2 and "disc-motion.csv: Access is denied" in run.err
    assert contents() == before
