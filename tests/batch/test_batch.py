import csv
import multiprocessing
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import pytest
from oracles import ROOT, contents

from camsynth import CamsynthError
from camsynth.batch.workers import each


def designs(**texts):
    Path("designs").mkdir(exist_ok=True)
    for name, text in texts.items():
        Path(f"designs/{name}.toml").write_text(f'mechanism = "disc"\npoints = 90\n{text}')


def rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_one_bad_design_stops_no_other_and_the_exit_code_is_the_worst(cli):
    designs(a="offset = 99", b="bogus = 1", c="", d="law = 'cosine'")
    run = cli("build designs --junit reports/junit.xml --json")
    assert run.code == 2
    assert [summary["status"] for summary in run.json] == ["fail", "fail", "pass", "warn"]
    assert {name for name in contents() if name.endswith("-cam.dxf")} == {"c-cam.dxf", "d-cam.dxf"}
    suite = ElementTree.parse("reports/junit.xml").find("testsuite")
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["4", "1", "1"]
    assert "misses the cam" in suite.find("testcase[@name='a']/failure").get("message")
    assert cli("build designs/a.toml designs/c.toml").code == 1
    assert cli("build designs/d.toml").code == 0
    assert cli("build designs/d.toml --strict").code == 1


def test_the_bytes_depend_neither_on_hash_seeds_nor_on_workers_that_start_afresh_as_on_windows(cli):
    designs(a="bore = 9", b="closure = 'groove'\ncurve = 'spline'", c="format = 'dxf,svg,html'")
    words = ["build", "designs", *(ROOT / "profiles" / f"{n}.toml" for n in ("sley-cam", "ring"))]
    script = "import multiprocessing as m, camsynth.cli as c; m.set_start_method('spawn'); c.main()"
    run = subprocess.run(
        [sys.executable, "-c", script, *words, "--jobs", "2", "--out", "spawned"],
        env=os.environ | {"PYTHONHASHSEED": "random"},
        capture_output=True,
        text=True,
    )
    assert run.stdout == cli("", *words, "--jobs", "1").out and "5 designs: 5 pass" in run.stdout
    assert contents() == contents("spawned")


def test_two_designs_with_one_name_are_refused_before_anything_is_written(cli):
    designs(a="", b="", c="name = 'B'")
    run = cli("build designs")
    assert run.code == 2 and "b.toml" in run.err and "c.toml" in run.err
    assert not Path("out").exists()


def test_two_names_that_share_a_file_are_caught(cli):
    designs(a="closure = 'conjugate'", b="name = 'a-counter'")
    run = cli("build designs")
    assert run.code == 2 and "a-counter-cam.dxf is also a file of 'a'" in run.err


def test_a_folder_s_own_output_is_not_taken_for_designs(cli):
    designs(a="")
    assert [cli("build .").out for _ in range(2)] == ["pass  a\n1 design: 1 pass\n"] * 2
    Path("empty").mkdir()
    assert "no design file" in cli("build empty").err


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
def test_ctrl_c_stops_the_batch_and_leaves_only_whole_runs():
    designs(**{f"cam{index}": "" for index in range(400)})
    command = [sys.executable, "-m", "camsynth", "build", "designs", "--jobs", "2"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True
    ) as process:
        while not list(Path().glob("out/*.json")) and process.poll() is None:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=60)[1]
    assert (process.returncode, errors) == (130, b"")
    finished = len(list(Path("out").glob("*.json")))
    assert 0 < finished < 400 and len(contents()) == 6 * finished


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar():
    import pty

    designs(a="", b="")
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    subprocess.run(
        [sys.executable, "-m", "camsynth", "build", "designs"],
        stdout=theirs,
        env=environment,
        check=True,
    )
    assert b"Building" in os.read(ours, 65536)


def change_a_cell(path, column, change):
    head, *lines = (line.split(",") for line in path.read_text().splitlines())
    place = head.index(column)
    lines[5][place] = str(change(float(lines[5][place])))
    path.write_text("\n".join(map(",".join, [head, *lines])))


def nudge_last_digits(path):
    text = Path(path).read_text()
    nudged = re.sub(r"(\.\d{5,})[1-7]\b", r"\g<1>8", text)
    assert nudged != text
    Path(path).write_text(nudged, newline="\r\n")


@pytest.mark.parametrize("curve", ["arcs", "spline", "points"])
def test_check_forgives_last_digits_and_writes_nothing(cli, curve):
    designs(a=f"curve = '{curve}'\nbore = 10")
    cli("build designs")
    for name in ("a-cam.csv", "a-motion.csv", "a-cam.dxf", "a-layout.dxf", "a.json"):
        nudge_last_digits(f"out/{name}")
    before = contents()
    assert cli("build designs --check").code == 0
    assert contents() == before


@pytest.mark.parametrize(
    ("loads", "column", "factor", "code"),
    [
        ("", "curvature_radius_mm", 1.0001, 0),
        ("mass = 2\npreload = 5000", "curvature_radius_mm", 1.0001, 0),
        ("mass = 2\npreload = 5000", "curvature_radius_mm", 1.5, 1),
        ("mass = 2\npreload = 5000", "roller_speed_rpm", 1.0001, 1),
    ],
)
def test_check_forgives_a_long_radius_and_no_other_column(cli, loads, column, factor, code):
    designs(a=f"base-radius = 200\n{loads}")
    cli("build designs")
    change_a_cell(Path("out/a-cam.csv"), column, lambda value: value * factor)
    assert cli("build designs --check").code == code


@pytest.mark.parametrize(
    ("source", "column", "more", "code"),
    [
        ("contour = '../given-cam.csv'", "transfer3", 0.5, 0),
        ("contour = '../given-cam.csv'", "transfer3", 5, 1),
        ("contour = '../given-cam.csv'", "position_mm", 0.002, 1),
        ("", "transfer3", 0.002, 1),
    ],
)
def test_check_forgives_the_rounding_in_a_measured_jerk(cli, source, column, more, code):
    """Another solver moved it by 0.4, where its peak is 86."""
    cli("disc --name given --points 720 --out .")
    designs(a=source)
    cli("build designs")
    change_a_cell(Path("out/a-motion.csv"), column, lambda value: value + more)
    assert cli("build designs --check").code == code


@pytest.mark.parametrize(
    ("change", "stale"),
    [
        ("base-radius = 40.003", "a-cam.dxf"),
        ("bore = 12", "a-cam.dxf"),
        ("rpm = 101", "a-motion.csv"),
        ("format = 'dxf,csv,xyz'", "a-cam.xyz is missing"),
    ],
)
def test_check_fails_when_the_design_has_moved_on(cli, change, stale):
    designs(a="")
    cli("build designs")
    designs(a=change)
    before, run = contents(), cli("build designs --check")
    assert run.code == 1 and stale in run.out
    assert contents() == before


@pytest.mark.parametrize("name", ["a-cam.dxf", "a-layout.dxf", "a-cam.csv", "a.json", "a.toml"])
def test_check_fails_on_a_file_that_was_cut_short(cli, name):
    designs(a="")
    cli("build designs")
    Path("out", name).write_bytes(contents()[name][: len(contents()[name]) // 2])
    run = cli("build designs --check")
    assert run.code == 1 and name in run.out


@pytest.mark.parametrize(
    ("mechanism", "layer"), [("disc", "centre"), ("linear", "centre"), ("linear", "zero-mark")]
)
def test_check_lets_a_mark_have_another_size_but_no_other_place(cli, mechanism, layer):
    """Its size follows from where the arcs end, so a finer fit of the rapier's cam changes it."""
    cli(f"{mechanism} --format dxf")
    drawing = ezdxf.readfile(f"out/{mechanism}-layout.dxf")
    line = drawing.modelspace().query(f"LINE[layer=='{layer}']").first.dxf
    for way, code in ((-1, 0), (1, 1)):
        step = (line.end - line.start).normalize(0.1)
        line.start, line.end = line.start + way * step, line.end + step
        drawing.save()
        assert cli(f"build out/{mechanism}.toml --check").code == code


def test_the_published_sweep(cli):
    run = cli("modulator --sweep alpha=30:60:1")
    assert (run.code, list(contents())) == (0, ["modulator-sweep.csv"])
    found = {float(row["alpha"]): row for row in rows("out/modulator-sweep.csv")}
    assert list(found) == list(range(30, 61))
    assert (found[35]["status"], found[47]["status"]) == ("fail", "warn")
    assert float(found[47]["max_pressure_angle_deg"]) == pytest.approx(69.166, abs=5e-4)
    assert "69.166" in run.out and max(map(len, run.out.splitlines())) <= 80
    assert cli("modulator --sweep alpha=30:60:10 --strict").code == 1


def test_a_grid_of_ranges_lists_and_units(cli):
    run = cli(
        "disc --sweep offset=0.3:0.1:0.1 --sweep law=cycloid,harmonic "
        "--sweep base-radius=2in,45 --json"
    )
    swept = [
        tuple(summary["design"][key] for key in ("offset", "law", "base-radius"))
        for summary in run.json
    ]
    assert swept == [
        (o, law, r) for o in (0.3, 0.2, 0.1) for law in ("cycloid", "cosine") for r in (50.8, 45)
    ]
    assert run.json[0]["contours"]["cam"]["segments"] is None


def test_a_long_sweep_on_workers_keeps_its_order(cli):
    assert cli("picking --sweep rpm=50:449:1 --quiet").code == 0
    assert list(table_column("out/picking-sweep.csv", "rpm")) == list(range(50, 450))


def table_column(path, name):
    return (float(row[name]) for row in rows(path))


def test_values_that_do_not_go_together_are_a_failed_row(cli):
    assert cli("modulator --sweep dwells=2,12").code == 0
    assert "no time to move" in rows("out/modulator-sweep.csv")[1]["message"]


def test_text_in_a_sweep_stays_text_in_a_spreadsheet(cli):
    cli("disc --sweep offset=-1,1 --sweep", "name==1+1,@sum")
    found = rows("out/disc-sweep.csv")
    assert [row["name"] for row in found[:2]] == ["'=1+1", "'@sum"]
    assert found[0]["offset"] == "-1.000000"


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ("alpah=1:2:1", "Did you mean 'alpha'"),
        ("alpha", "KEY=FROM:TO:STEP"),
        ("alpha=1:2", "FROM:TO:STEP"),
        ("alpha=1:2:0", "step of 0"),
        ("alpha=-5:5:1", "at least"),
        ("alpha=1:100:1e-30", "100,000"),
        ("alpha=1:100:0.1 --sweep arm=1:200:1", "100,000"),
        ("alpha=1,2 --sweep alpha=3", "twice"),
    ],
)
def test_a_bad_sweep_is_refused_at_once(cli, axes, message):
    run = cli(f"modulator --sweep {axes}")
    assert run.code == 2 and message in run.err


def test_machining_files_of_an_earlier_design_are_named_and_fail_the_check(cli):
    cli("disc --closure conjugate --format dxf,csv,xyz")
    assert "disc-cam.xyz, disc-counter-cam.dxf" in cli("disc --base-radius 50 --quiet").err
    run = cli("build out/disc.toml --check")
    assert run.code == 1 and "disc-cam.xyz is no file of this design" in run.out


def test_check_may_be_strict_and_names_the_key_that_changed(cli):
    designs(a="")
    cli("build designs")
    assert cli("build designs --check --strict").code == 0
    designs(a="feed = 300")
    assert "feed has changed" in cli("build designs --check").out


def test_a_design_s_own_output_folder_is_not_built_again(cli):
    designs(a="out = 'parts'")
    assert [cli("build designs").out for _ in range(2)] == ["pass  a\n1 design: 1 pass\n"] * 2


def test_a_sweep_shows_what_it_searched_for_and_what_had_no_effect(cli):
    assert "14.29" in cli("disc --sweep law=cycloid,poly345 --base-radius auto").out
    assert "arm has no effect" in cli("disc --sweep arm=50,60").out


def test_a_loose_contour_tolerance_does_not_excuse_a_changed_bore(cli):
    designs(a="bore = 20\ntolerance = 0.05")
    cli("build designs")
    designs(a="bore = 20.04\ntolerance = 0.05")
    assert "bore has changed" in cli("build designs --check").out


def test_workers_keep_the_order_and_pass_on_an_error_or_their_own_death():
    assert list(each(abs, range(-99, 0), 2)) == list(range(99, 0, -1))
    with pytest.raises(ValueError, match="'x'"):
        list(each(int, "12x4", 2))
    with pytest.raises(CamsynthError, match="killed"):
        list(each(os._exit, [1, 1], 2))
    with pytest.raises(FileNotFoundError):
        list(each(os.stat, ["gone", "gone"], 2))


def test_a_worker_that_dies_half_way_through_an_answer_is_named_too(monkeypatch):
    def serve(work, pipe):
        pipe.recv()
        os.write(pipe.fileno(), (9999).to_bytes(4) + b"half")
        os._exit(1)

    if multiprocessing.get_start_method() != "fork":
        pytest.skip("needs workers that are forked")
    monkeypatch.setattr("camsynth.batch.workers.serve", serve)
    with pytest.raises(CamsynthError, match="killed"):
        list(each(abs, [1], 2))


def test_a_pattern_that_the_shell_left_alone_is_expanded(cli):
    Path("cams").mkdir()
    for name in ("a", "b", "[c]"):
        Path("cams", f"{name}.toml").write_text("mechanism = 'sley'")
    assert [one["name"] for one in cli("build cams/*.toml --json --jobs 1").json] == [
        "[c]",
        "a",
        "b",
    ]
    assert [one["name"] for one in cli("build cams/[c].toml --json").json] == ["[c]"]
    assert "no file matches" in cli("build cams/*.tom").err


def test_a_sweep_s_table_reads_the_same_in_excel_as_in_a_script(cli):
    """Without a byte order mark, Excel reads a CSV in the system's code page."""
    cli("modulator --law parabolic --sweep alpha=30,47,60")
    content = Path("out/modulator-sweep.csv").read_bytes()
    assert content.startswith(b"alpha,") and content.isascii() and b" deg at " in content
    cli("disc --sweep", "motion=rise 9 over 180°; fall 9 over 180°")
    assert "9 over 180°" in Path("out/disc-sweep.csv").read_bytes().decode("utf-8-sig")
    assert Path("out/disc-sweep.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_check_judges_meshes_cut_lines_and_servo_tables_by_their_geometry(cli, monkeypatch):
    design = (
        'mechanism = "disc"\npoints = 9\nthickness = 5\nbore = 9\nformat = "stl,laser,servo,pdf"\n'
    )
    Path("a.toml").write_text(design)
    assert cli("build a.toml").code == 0
    first = {path.name: path.read_bytes() for path in Path("out").iterdir()}
    assert first["a.pdf"].startswith(b"%PDF") and b"CreationDate" not in first["a.pdf"]
    for module in ("geometry.fitting", "shop.servo"):
        monkeypatch.setattr(f"camsynth.{module}.FIT_SHARE", 0.3)
    assert cli("build a.toml --check").code == 0
    assert cli("build a.toml -o finer --format stl,laser,servo").code == 0
    names = ("a-cam.stl", "a-cam.svg", "a-servo.csv")
    assert all(Path("finer", name).read_bytes() != first[name] for name in names)
    spoilt = first["a-servo.csv"].replace(b"0,0.000000000,", b"0,nan,", 1)
    Path("finer/a-servo.csv").write_bytes(spoilt)
    assert "no number" in cli("build a.toml -o finer --check").out
    Path("a.toml").write_text(
        f'{design}motion = "rise 20.005 over 120; dwell 60; fall over 120; dwell"'
    )
    shown = cli("build a.toml --check").out
    assert all(f"{name} is out of date" in shown for name in names)
