"""Measures camsynth's speed as ratios to yardsticks that are timed in the same run.

    python -m pip install ".[benchmark]"
    python benchmarks/speed.py [--designs 1000]

It needs Chromium, and Linux or macOS for the peak memory of a child process.
"""

import argparse
import compileall
import itertools
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import camsynth
from camsynth.batch.sweeps import Sweep

CAMSYNTH = [sys.executable, "-m", "camsynth"]
IMPORTS = [sys.executable, "-c", "import numpy, typer, rich.table, shapely, ezdxf"]
RIVAL_SCRIPT = """
from math import tau
from mechanism import Cam
motion = [("rise", 20, 120), ("dwell", 60), ("fall", 20, 120), ("dwell", 60)]
cam = Cam(motion=motion, degrees=True, omega=100 * tau / 60, h=tau / 3600)
cam.save_coordinates("cam.csv", kind="cycloidal", base=40)
"""
DRAG = """(alpha) => new Promise((done) => {
  const [slider, start] = [document.getElementById("slider-alpha"), performance.now()];
  const timed = () => (document.body.offsetHeight, done(performance.now() - start));
  document.addEventListener("shown", timed, { once: true });
  slider.value = alpha;
  slider.dispatchEvent(new Event("input"));
})"""
RIVAL = [sys.executable, "-c", RIVAL_SCRIPT]


def run(command: list[str]) -> tuple[float, float]:
    """Wall time in seconds, and the peak memory of the largest process in MB."""
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if os.waitstatus_to_exitcode(status):
        sys.exit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(*works: Callable[[], object], rounds: int) -> list[float]:
    """The works take turns, so that a change in the machine's load falls on all alike."""
    times = [[timed(work) for work in works] for _ in range(rounds + 1)][1:]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def row(work: str, figure: float, goal: float, detail: str, at_least: bool = False) -> None:
    met = figure >= goal if at_least else figure <= goal
    bound = f"{'≥' if at_least else '≤'} {goal:g}"
    print(
        f"| {work} | {figure:.3g} | {bound} | {'met' if met else 'MISSED'} | {detail} |", flush=True
    )


def ratio(work: str, ours: float, theirs: float, goal: float) -> None:
    row(work, ours / theirs, goal, f"{ours * 1000:.1f} ms to {theirs * 1000:.1f} ms")


def start_up() -> None:
    headline, rough = "modulator --alpha 47", "modulator --dwells 8 --dwell 10 --law linear"
    ours = ("disc --format csv", headline, f"{headline} --format dxf,csv,html", rough)
    commands = (RIVAL, IMPORTS, *([*CAMSYNTH, *words.split()] for words in ours))
    works = (lambda command=command: run(command) for command in commands)
    rival, imports, disc, modulator, report, hinted = medians(*works, rounds=9)
    ratio("`disc --format csv` to the `mechanism` script", disc, rival, 0.35)
    ratio(f"`{headline}` to the bare imports", modulator, imports, 1.2)
    ratio("The same with `html` to without", report, modulator, 1.3)
    ratio(f"`{rough}` to `{headline}`", hinted, modulator, 3)
    traced = [sys.executable, "-X", "importtime", "-m", "camsynth", "--help"]
    imported = subprocess.run(traced, capture_output=True, text=True, check=True).stderr
    row("NumPy modules that `--help` loads", imported.count("numpy"), 0, "")


def editor() -> None:
    """From a slider's event until the page is redrawn and laid out, as the browser times it."""
    from playwright.sync_api import sync_playwright

    words = [*CAMSYNTH, "edit", "--no-browser"]
    with (
        subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as p,
    ):
        try:
            path = shutil.which("chromium") or shutil.which("chromium-headless-shell")
            page = p.chromium.launch(executable_path=path).new_page()
            page.goto(server.stdout.readline())
            redraws, headlines = [], []
            for start in range(40, 61):
                page.wait_for_function("() => document.body.dataset.advised == version")
                headlines.append(run([*CAMSYNTH, "modulator", "--alpha", "47"])[0])
                redraws += [page.evaluate(DRAG, start + n / 10) / 1000 for n in range(10)]
        finally:
            server.terminate()
    ours, theirs = map(statistics.median, (redraws, headlines))
    ratio("A change in the editor to `modulator --alpha 47`", ours, theirs, 0.1)


def sweeps() -> None:
    table = np.random.default_rng(0).random((3600, 2))

    def save_tables() -> None:
        for _ in range(31):
            np.savetxt("table.txt", table)

    for design, axis in ((camsynth.Modulator(), "alpha"), (camsynth.Disc(), "base-radius")):

        def study(design: camsynth.Design = design, axis: str = axis) -> None:
            with Sweep(design, [f"{axis}=30:60:1"]) as sweep:
                list(sweep.run())

        ours, theirs = medians(study, save_tables, rounds=15)
        ratio(f"One {design.mechanism} of a sweep to `savetxt`", ours / 31, theirs / 31, 0.5)


def batches(count: int) -> None:
    def build(designs: int, jobs: int) -> tuple[float, float]:
        with tempfile.TemporaryDirectory() as out:
            return run([*CAMSYNTH, "build", f"designs-{designs}", f"--jobs={jobs}", "--out", out])

    def halves() -> float:
        """Two runs that share nothing, which is the most that these cores can give."""
        with ThreadPoolExecutor() as both:
            return max(both.map(build, [count // 2] * 2, [1] * 2))[0]

    for designs in (count // 10, count // 2, count):
        (folder := Path(f"designs-{designs}")).mkdir()
        for index in range(designs):
            text = f'mechanism = "disc"\nbase-radius = {40 + index / 100}\n'
            (folder / f"cam{index}.toml").write_text(text)

    # The yardstick is timed on either side of each batch, as a machine's speed drifts.
    rivals, rounds, apart = [], [], []
    for _ in range(5):
        rounds.append([])
        for designs, jobs in ((count // 10, 1), (count, 1), (count, 2)):
            rivals.append(run(RIVAL)[0])
            rounds[-1].append(build(designs, jobs))
        apart.append(halves())
    (few, few_memory), (many, memory), (shared, shared_memory) = np.median(rounds, axis=0)
    rival = statistics.median(rivals)
    ratio("One more disc cam to the `mechanism` script", (many - few) / (0.9 * count), rival, 0.02)
    row(
        f"{count:,} designs: two cores to one",
        many / shared,
        1.7,
        f"{many:.1f} s to {shared:.1f} s; two separate runs gain {many / np.median(apart):.3g}",
        True,
    )
    row("MB in the largest process", max(memory, shared_memory), 200, "")
    row("Time for ten times the designs", many / few, 12, f"{many:.1f} s to {few:.1f} s")
    row(
        "Memory for ten times the designs",
        memory / few_memory,
        1.1,
        f"{memory:.0f} MB to {few_memory:.0f} MB",
    )


def machines() -> None:
    """Each axis is a loaded cam with a rule against the next. No two rounds share a design."""
    serial = itertools.count()

    def build(count: int) -> None:
        cams = (
            camsynth.Disc(base_radius=40 + next(serial) / 100, mass=2, closure="groove")
            for _ in range(count)
        )
        axes = [{"name": f"a{n}", "design": cam, "phase": 150 * n} for n, cam in enumerate(cams)]
        rules = [{"while": f"a{n} > 19", "require": f"a{n - 1} < 19"} for n in range(1, count)]
        camsynth.save(camsynth.build(camsynth.Machine(axis=axes, rule=rules)), "parts")

    ratio("24 axes to 6", *medians(lambda: build(24), lambda: build(6), rounds=5), 4.8)


def points() -> None:
    commands = ([*CAMSYNTH, "disc", "--points", count] for count in ("1000000", "100000"))
    ratio(
        "Time for ten times the points",
        *medians(*(lambda c=c: run(c) for c in commands), rounds=2),
        12,
    )

    for count in (10_000, 100_000):
        camsynth.save(
            camsynth.build(camsynth.Disc(points=count, name=f"read{count}", format="csv")), "."
        )
    commands = ([*CAMSYNTH, "disc", "--contour", f"read{n}-cam.csv"] for n in (100_000, 10_000))
    ratio(
        "Time to read ten times the points",
        *medians(*(lambda c=c: run(c) for c in commands), rounds=2),
        12,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", type=int, default=1000)
    count = parser.parse_args().designs
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Measured | Goal | | Detail |\n|---|---|---|---|---|")
    # An installed package has its bytecode, as the yardsticks have theirs.
    compileall.compile_dir(Path(camsynth.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        start_up()
        editor()
        sweeps()
        batches(count)
        machines()
        points()


if __name__ == "__main__":
    main()
