"""Limits on the work, and a process whose surroundings fail."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from oracles import contents

from camsynth.cli import process

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pipes")
CAMSYNTH = [sys.executable, "-m", "camsynth"]
LINE = "0\nLINE\n10\n0\n20\n0\n11\n1\n21\n1\n"


@pytest.mark.parametrize(
    ("flag", "name", "text", "limit"),
    [
        ("--lift-table", "a.csv", lambda: ("1," * 99 + "1\n") * 125_000, "12,000,000 cells"),
        ("--lift-table", "a.csv", lambda: "1," * 60_000, "100,000 characters"),
        (
            "--contour",
            "a.dxf",
            lambda: f"0\nSECTION\n2\nENTITIES\n{LINE * 100_001}",
            "100,000 curves",
        ),
        ("--contour", "a.svg", lambda: f'<svg><path d="M{"1 2 " * 250_001}"/></svg>', "500,000"),
        ("", "a.toml", lambda: "#" * 1_000_001, "1 MB"),
        ("", "a.toml", lambda: 'mechanism="disc"\n' + '[[linkage]]\ntype="lever"\n' * 33, "of 32"),
        ("", "a.toml", lambda: f'mechanism="disc"\nmotion="{"dwell 0.1;" * 2001}"', "2,000"),
    ],
)
def test_input_past_a_limit_is_refused_by_it(cli, flag, name, text, limit):
    Path(name).write_text(text())
    run = cli(f"disc {flag} {name}")
    assert run.code == 2 and limit in run.err


def test_a_user_s_escape_codes_reach_the_terminal_as_text(cli):
    code = "\x1b]0;x\x07\x9b2J"
    Path(f"a{code}.csv").write_text(f"angle,lift{code}\n0,0\n180,9\n360,0\n", "utf-8")
    runs = (
        cli("motion --format svg --lift-table", f"a{code}.csv", "--out", f"o{code}"),
        cli("build --format csv", f"o{code}/motion.toml", f"b{code}.toml"),
        cli("disc --sweep", f"motion=rise{code}"),
        cli("disc --law", code),
    )
    for shown in (
        *(run.out + run.err for run in runs),
        Path(f"o{code}/motion.svg").read_text("utf-8"),
    ):
        assert "\\x1b]0" in shown and not set(shown) & set("\x1b\x07\x9b")


def test_a_fault_of_ours_is_one_line_and_no_failed_check(monkeypatch, capfd):
    for owner, name in ((sys, "stdout"), (sys, "stderr")):
        monkeypatch.setattr(owner, name, getattr(owner, name))
    for owner, name in ((signal, "signal"), (process.gc, "freeze"), (process.gc, "set_threshold")):
        monkeypatch.setattr(owner, name, lambda *_: None)
    assert process.as_process(lambda _: 1 // 0) == 2
    assert capfd.readouterr().err.count("\n") == 1


@posix
@pytest.mark.parametrize(
    ("ending", "code"), [("| head -1 >/dev/null", 0), (">&- 2>&-", 0), ("--json >/dev/full", 2)]
)
def test_a_broken_standard_output_loses_no_file(ending, code):
    if "full" in ending and not Path("/dev/full").exists():
        pytest.skip("needs /dev/full")
    for index in range(6):
        Path(f"d{index}.toml").write_text('mechanism = "sley"')
    script = f'set -o pipefail; "$@" build . --jobs 1 {ending}'
    run = subprocess.run(["bash", "-c", script, "-", *CAMSYNTH], capture_output=True, text=True)
    assert run.returncode == code and "Traceback" not in run.stderr
    assert len(contents()) == 18


def group_is_alive(leader):
    states = subprocess.run(["ps", "-Ao", "pgid=,stat="], capture_output=True, text=True).stdout
    rows = (line.split() for line in states.splitlines())
    return sum(int(group) == leader and "Z" not in state for group, state in rows)


@posix
@pytest.mark.parametrize("stop", ["kill", "interrupt"])
def test_workers_end_with_their_parent_and_without_a_word(stop):
    script = "import camsynth.batch.sweeps as s, camsynth.cli as c; s.cores = lambda: 2; c.main()"
    command = [sys.executable, "-c", script, "modulator", "--sweep", "alpha=30:60:0.001"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as parent:
        while group_is_alive(parent.pid) < 3 and parent.poll() is None:
            time.sleep(0.01)
        parent.kill() if stop == "kill" else os.killpg(parent.pid, signal.SIGINT)
        # The pipe ends only once every worker has let go of it.
        assert parent.communicate(timeout=60)[1] == b""
    assert parent.returncode == (-9 if stop == "kill" else 130)


@posix
def test_a_dead_run_s_drafts_are_cleared_and_a_live_one_s_are_not(cli):
    with subprocess.Popen(["true"]) as dead:
        pass
    Path("out").mkdir()
    live = f".camsynth-{os.getppid()}-0.tmp"
    for name in (f".camsynth-{dead.pid}-0.tmp", f".camsynth-{dead.pid}-1.old", live):
        Path("out", name).touch()
    cli("sley")
    assert [name for name in contents() if name.startswith(".")] == [live]
