"""The commands and programs that the docs show must run, and their links must lead somewhere."""

import doctest
import re
import shlex
import shutil
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest
import yaml
from conftest import missing
from oracles import ROOT

from camsynth.mechanisms.registry import MECHANISMS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
WITH_EXAMPLES = [
    path for path in sorted((ROOT / "camsynth").rglob("*.py")) if b">>>" in path.read_bytes()
]


def commands(block):
    """Each camsynth command in a block, with the exit code that its comment gives."""
    for line in block.replace("\\\n", " ").splitlines():
        if found := re.match(
            r"(?:\s*- (?:run: )?)?(?:camsynth|python run.py) (?!test|edit)(.*)", line
        ):
            code = re.search(r"# exits (\d)", line)
            yield (
                shlex.split(found[1].partition(" > ")[0], comments=True),
                int(code[1]) if code else 0,
            )


def steady(text):
    lines = (
        re.sub(r"[\d.]+", "N", line) if "within" in line else line for line in text.split("\n")
    )
    return {" ".join(line.split()) for line in lines}


def marked(page):
    shows_output = b"```text" in page.read_bytes()
    return pytest.param(page, id=page.name, marks=[pytest.mark.hints] * shows_output)


@pytest.mark.parametrize("page", [*map(marked, PAGES)])
def test_a_page_s_examples_run_in_order_and_its_links_hold(cli, page):
    text = page.read_text(encoding="utf-8")
    Path("profiles").mkdir()
    # Another test builds them all.
    for name in {"sley.toml", "disc-groove.toml", *re.findall(r"profiles/([\w-]+\.toml)", text)}:
        shutil.copy(ROOT / "profiles" / name, "profiles")
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    done, printed = [], ""
    for language, block in BLOCK.findall(text):
        if language in ("toml", "csv"):
            Path(re.match(r"# (\S+)", block)[1]).write_text(block, encoding="utf-8")
        elif language == "text":  # of the last command; a fit's figures vary with the machine
            assert steady(block) - {"..."} <= steady(printed)
        elif language == "python":
            exec(block, {})
        elif language == "yaml":
            assert isinstance(yaml.safe_load(block), dict)
        for words, code in commands(block) if language in ("sh", "yaml") else ():
            if any("step" in word.split(",") for word in words) and find_spec("OCP") is None:
                missing("the extra 'step'")
            if language == "yaml" and words in done:  # a CI job repeats what the page has shown
                continue
            done.append(words)
            run = cli("", *words)
            assert run.code == code, (words, run.err, run.out)
            printed = run.out


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert all(f"(docs/{page.name})" in readme for page in PAGES[1:])


@pytest.mark.parametrize("command", ["", *MECHANISMS, "build", "inspect"])
def test_the_example_in_a_command_s_help_runs_as_printed(cli, command, short_search):
    Path("profiles").mkdir(), shutil.copy(ROOT / "profiles" / "sley.toml", "profiles")
    assert command != "inspect" or cli("disc").code == 0
    example = re.search(r"Example: camsynth (.*)\n\s*\n", cli(f"{command} --help").out)
    assert cli("", *shlex.split(example[1])).code == 0


@pytest.mark.parametrize("path", WITH_EXAMPLES, ids=lambda path: path.name)
def test_the_examples_in_docstrings(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    outcome = doctest.testmod(import_module(name))
    assert outcome.attempted and not outcome.failed
