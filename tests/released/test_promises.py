"""Programs and files that were written against a release keep working."""

import json
import shutil
from pathlib import Path

import pytest
from released.surface import surface

HERE = Path(__file__).parent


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
