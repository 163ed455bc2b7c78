import compileall
import gc
import json
import os
import shutil
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Else glibc gives each large array back to the system, and faults the next one in page by page.
os.environ.setdefault("MALLOC_TOP_PAD_", str(2**26))
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from camsynth.cli import main

ROOT = Path(__file__).parent.parent

# Tests that start the command would each compile it anew, where bytecode is not kept.
compileall.compile_dir(ROOT / "camsynth", quiet=2)
gc.set_threshold(100_000)  # with every library loaded, a collection is slow


def pytest_addoption(parser):
    parser.addoption("--depth", type=int, default=1, help="times as many random cases")


def pytest_configure(config):
    quirks = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
    examples = 25 * config.getoption("--depth")
    settings.register_profile("seeded", derandomize=True, max_examples=examples, **quirks)
    settings.load_profile("seeded")
    # It would draw on the constants of whichever modules the tests before happened to import.
    pytest.MonkeyPatch().setattr(providers, "_get_local_constants", providers.Constants)


def pytest_generate_tests(metafunc):
    if seeds := metafunc.definition.get_closest_marker("seeds"):
        metafunc.parametrize("seed", range(seeds.args[0] * metafunc.config.getoption("--depth")))


def pytest_collection_modifyitems(items):
    """The longest tests would come last, and leave a core idle."""
    items.sort(key=lambda item: item.path.name != "test_docs.py")


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests themselves stay to the end


def pytest_sessionfinish():
    gc.collect(), gc.freeze()  # else pytest collects five times more


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _own_folder(monkeypatch):
    from camsynth.cli.summary import console  # the process that only deals out tests needs none

    monkeypatch.setenv("COLUMNS", "80")
    console.cache_clear()
    with TemporaryDirectory() as folder:
        monkeypatch.chdir(folder)
        yield
        monkeypatch.undo()


@pytest.fixture(autouse=True)
def _hints_only_where_marked(request, monkeypatch):
    """Trying changes to a design that warns takes longer than building it."""
    if not request.node.get_closest_marker("hints"):
        monkeypatch.setattr("camsynth.pipeline.advised", lambda examined: examined)


@pytest.fixture
def short_search(monkeypatch):
    """For a goal of one key, where a few generations and the polish find the best."""
    monkeypatch.setattr("camsynth.search.optimising._GENERATIONS", 2)


@pytest.fixture
def cli(capfd):
    """Runs the command line in this process. The first argument is split at its spaces."""

    def run(words, *more):
        with pytest.raises(SystemExit) as stopped:
            main([*words.split(), *map(str, more)])
        return Run(stopped.value.code, *capfd.readouterr())

    return run


def missing(what):
    """CI installs every outside program, so there a missing one is a failure."""
    (pytest.fail if os.environ.get("CAMSYNTH_REQUIRE_TOOLS") else pytest.skip)(f"needs {what}")


@pytest.fixture
def program():
    return lambda name: shutil.which(name) or missing(name)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    flags += ["--disable-gpu", "--disable-software-rasterizer"]
    path = (
        shutil.which("chromium-headless-shell") or shutil.which("chromium") or missing("chromium")
    )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def opencascade():
    return find_spec("OCP") or missing("the extra 'step'")


@pytest.fixture
def real_file():
    """Other people's files, which the project does not hold."""

    def find(name):
        path = Path(os.environ.get("CAMSYNTH_INPUTS", ROOT.parent / "shared" / "inputs"), name)
        return path if path.exists() else pytest.skip(f"needs {name}; see docs/validation.md")

    return find
