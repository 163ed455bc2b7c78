"""The command line: parse, call, print."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from camsynth.cli import commands
from camsynth.cli.mechanism import mechanism_command
from camsynth.errors import CamsynthError
from camsynth.mechanisms import MECHANISMS
from camsynth.version import __version__

_HELP = """Turn a motion law and a mechanism's dimensions into cams that a shop can cut.

Lengths are mm and angles degrees; a length may carry a unit, as in 0.66m or 1.5in.
Exits with 0 if built, 1 if a check failed, and 2 for bad input.

Example: camsynth modulator --alpha 47"""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:
        _prepare_process()
    if words and words[0].lower() in MECHANISMS:
        words[0] = words[0].lower()
    try:
        _application(words[0] if words else "")(words, prog_name="camsynth")
    except (CamsynthError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    finally:
        if arguments is None:
            gc.freeze()  # The process is ending, so a last collection would only delay it.
    sys.exit(0)


def _prepare_process() -> None:
    # The arrays are small, so BLAS threads only slow the start and crowd a batch's workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Start-up makes many objects and frees few, so frequent collection is wasted on it.
    gc.set_threshold(30_000)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def _application(invoked: str) -> typer.Typer:
    """Only the invoked mechanism is loaded; the others need just a line in the list."""
    app = typer.Typer(
        help=_HELP,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback()(_root)
    for name, summary in MECHANISMS.items():
        command = mechanism_command(name) if name == invoked else lambda: None
        app.command(name, short_help=summary, rich_help_panel="Mechanisms")(command)
    for tool in commands.ALL:
        app.command(rich_help_panel="Tools")(tool)
    return app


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
