"""Programs and files that were written against a release keep working."""

import json
import shutil
from pathlib import Path

import pytest
from released.surface import surface

from camsynth.batch import shapes

HERE = Path(__file__).parent
FORMATS = {".nc": "gcode", ".xyz": "xyz", ".step": "step"}


def broken(promised, now, path=""):
    """What was promised and is not so. More may be added, and a table's columns only at its end."""
    if isinstance(promised, dict):
        for key, value in promised.items():
            yield from broken(value, now[key], f"{path}/{key}") if key in now else [f"{path}/{key}"]
    elif isinstance(promised, list):
        yield from (f"{path}: {item}" for item in promised if item not in now)
    elif not f"{now},".startswith(f"{promised},"):
        yield f"{path}: {now}"


def test_the_public_surface_of_each_release_holds(monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    monkeypatch.setattr("typer.rich_utils.MAX_WIDTH", 200)
    now, records = surface(), sorted(HERE.glob("*.json"))
    assert records
    for record in records:
        assert list(broken(json.loads(record.read_text()), now)) == []


def test_a_loss_is_seen():
    promised = {"flags": ["--a", "--b"], "header": "x,y", "exit": 1, "gone": []}
    assert len(list(broken(promised, {"flags": ["--a"], "header": "x,y2", "exit": 10}))) == 4


@pytest.fixture
def parts(opencascade):
    """What release 0.1.0 built from the designs."""
    shutil.copytree(HERE / "designs", "designs")
    shutil.unpack_archive(HERE / "0.1.0-parts.zip", "parts")


def test_check_accepts_the_parts_that_a_release_wrote(cli, parts):
    run = cli("build designs --out parts --check --jobs 1")
    assert run.code == 0, run.out


def test_check_accepts_them_from_another_fitter_too(cli, parts, monkeypatch):
    judged = []
    for name in ("program", "solid", "point_list"):
        real = getattr(shapes, name)
        monkeypatch.setattr(
            shapes, name, lambda *given, real=real: judged.append(1) or real(*given)
        )
    monkeypatch.setattr("camsynth.geometry.fitting.FIT_SHARE", 0.2)
    monkeypatch.setattr("camsynth.exports.xyz._FEWEST_POINTS", 333)
    # The drum's files differ from today's already.
    run = cli("build designs/plate.toml designs/inch.toml --out parts --check --jobs 1")
    assert run.code == 0, run.out
    assert len(judged) == 11  # every such file differed in its bytes


@pytest.mark.parametrize(
    ("name", "change", "stale"),
    [
        ("plate", "base-radius = 40.06", "inner.nc inner.xyz outer.step"),
        ("inch", "base-radius = 40.06", "cam.nc cam.xyz"),
        ("drum", "roller-radius = 8.15", "upper.nc upper.xyz upper.step"),
        ("inch", "stock = 0.06", "cam.nc"),
        ("inch", "feed = 210", "cam.nc"),
        ("inch", "spindle = 900", "cam.nc"),
        ("inch", "step-down = 2", "cam.nc"),
        ("inch", "safe-height = 6", "cam.nc"),
    ],
)
def test_check_sees_a_part_that_has_moved_on(cli, parts, name, change, stale):
    design = Path("designs", f"{name}.toml")
    design.write_text(f"{design.read_text()}{change}\n")
    forms = ",".join(FORMATS[Path(file).suffix] for file in stale.split())
    shown = cli("build --out parts --check --format", forms, design).out
    assert all(f"{name}-{file} is out of date" in shown for file in stale.split()), shown


def test_check_accepts_a_table_without_the_columns_that_came_later(cli):
    cli("disc --natural-frequency 50 --damping 0.05 --mass 1 --preload 99 --points 9")
    path, promised = Path("out/disc-motion.csv"), "roller_speed_rpm"
    rows = [line.split(",") for line in path.read_text().split()]
    count = rows[0].index(promised) + 1
    assert count < len(rows[0])
    for kept, code in ((count, 0), (count - 1, 1)):
        path.write_text("\n".join(",".join(row[:kept]) for row in rows))
        assert cli("build out/disc.toml --check").code == code


@pytest.mark.parametrize("damage", ["gouge", "rapid", "short", "reversed", "half a solid"])
def test_check_sees_a_file_that_was_damaged(cli, parts, damage):
    path = Path("parts", "plate-inner.step" if "solid" in damage else "plate-inner.nc")
    for other in Path("parts").glob("plate*"):
        if other.suffix not in (path.suffix, ".toml", ".json"):
            other.unlink()
    lines = path.read_text().splitlines()
    last = max((n for n, line in enumerate(lines) if " I" in line), default=0)
    if damage == "reversed":
        cli("disc designs/plate.toml --milling conventional --format gcode")
        lines = Path("out", path.name).read_text().splitlines()
    lines = {
        "gouge": [*lines[: last + 1], "G1 X0 Y0", *lines[last + 1 :]],
        "rapid": [*lines[:last], f"G0 {lines[last][3:].partition(' I')[0]}", *lines[last + 1 :]],
        "short": [*lines[: last - 3], *lines[last + 1 :]],
        "half a solid": lines[: len(lines) // 2],
    }.get(damage, lines)
    path.write_text("\n".join(lines))
    run = cli("build designs/plate.toml --out parts --check --format", FORMATS[path.suffix])
    assert run.code == 1 and run.out.count("parts/") == 1 and path.name in run.out
