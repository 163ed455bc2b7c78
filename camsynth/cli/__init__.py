"""The command line: parse, call, print."""

import sys
from collections.abc import Sequence
from typing import NoReturn


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """With `arguments`, it runs within the caller's process and leaves that as it is."""
    try:  # The imports are most of a run, and may be interrupted too.
        from camsynth.cli.app import run
        from camsynth.cli.process import as_process

        sys.exit(as_process(run) if arguments is None else run(arguments))
    except KeyboardInterrupt:
        sys.exit(130)
