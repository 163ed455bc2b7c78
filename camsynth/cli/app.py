"""The commands, put together as one application."""

import os
import sys
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

import typer

from camsynth.cli import commands
from camsynth.cli.help import BriefCommand
from camsynth.cli.mechanism import mechanism_command
from camsynth.errors import CamsynthError
from camsynth.mechanisms.registry import MECHANISMS
from camsynth.user_text import printable
from camsynth.version import __version__

_HELP = """Turn a motion law and a mechanism's dimensions into cams that a shop can cut.

Lengths are mm and angles degrees. A length may carry a unit, as in 1/2in.
Exits with 0 if built, 1 if a check failed, and 2 for bad input.

Example: camsynth modulator --alpha 47"""


def run(arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    words = list(arguments)
    if words and words[0].lower() in MECHANISMS:
        words[0] = words[0].lower()
    try:
        _application(_invoked(words))(words, prog_name="camsynth")
    except SystemExit as stop:
        return int(stop.code or 0)
    except (CamsynthError, OSError) as error:
        print(printable(f"Error: {error}"), file=sys.stderr)
        return 2
    return 0


def _invoked(words: Sequence[str]) -> str:
    """A shell that asks for completions gives the line in the environment."""
    if "_CAMSYNTH_COMPLETE" in os.environ:
        line = os.environ.get("COMP_WORDS") or os.environ.get("_TYPER_COMPLETE_ARGS", "")
        words = line.split()[1:]
    return words[0] if words else ""


@cache
def _application(invoked: str) -> Any:
    """Only the invoked command is made. Without one, each needs just a line in the list."""
    app = typer.Typer(
        help=_HELP,
        add_completion=True,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback()(_root)
    tools = {tool.__name__: tool for tool in commands.ALL}
    for name in [invoked] if invoked in (*MECHANISMS, *tools) else [*MECHANISMS, *tools]:
        if name in tools:
            app.command(rich_help_panel="Tools")(tools[name])
        else:
            listed: Any = {"short_help": MECHANISMS[name], "rich_help_panel": "Mechanisms"}
            command = mechanism_command(name) if name == invoked else lambda: None
            app.command(name, cls=BriefCommand, **listed)(command)
    return typer.main.get_command(app)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"camsynth {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass
