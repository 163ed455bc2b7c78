"""The process around a command: its signals, its streams, and its last words."""

import errno
import gc
import io
import os
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, TextIO

from camsynth.heap import settle_heap
from camsynth.user_text import printable

_READER_LEFT = (errno.EPIPE, errno.EINVAL, errno.EBADF, errno.ECONNRESET)  # Windows says EINVAL


class _Outlet(io.FileIO):
    """A stream that may break, as under `| head`, while the run goes on to write its files."""

    error: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            return len(data) if self.error else super().write(data)
        except OSError as error:
            self.error = error
            return len(data)


def as_process(run: Callable[[Sequence[str]], int]) -> int:
    # The arrays are small, so BLAS threads only slow the start and crowd a batch's workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    settle_heap()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    (sys.stdout, outlet), (sys.stderr, _) = _forgiving(sys.stdout), _forgiving(sys.stderr)
    if not sys.warnoptions:
        warnings.simplefilter("ignore")
    try:
        code = run(sys.argv[1:])
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        cause = "out of memory" if isinstance(error, MemoryError) else f"internal error: {error!r}"
        print(printable(f"Error: {cause}. PYTHONDEVMODE=1 shows where."), file=sys.stderr)
        code = 2
    sys.stdout.flush()
    gc.freeze()  # The process is ending, so a last collection would only delay it.
    # A reader that left has what it wanted. A full disk has lost what was asked for.
    if outlet and outlet.error and outlet.error.errno not in _READER_LEFT:
        print(f"Error: cannot write standard output: {outlet.error.strerror}.", file=sys.stderr)
        return 2
    return code


def _forgiving(stream: TextIO | None) -> tuple[TextIO, _Outlet | None]:
    if stream is None:  # closed from the start
        return io.TextIOWrapper(_Outlet(os.devnull, "w"), "utf-8", "replace"), None
    if not isinstance(stream, io.TextIOWrapper):
        return stream, None
    stream.reconfigure(errors="replace")
    if os.name == "nt" and stream.isatty():  # a console there is no plain file
        return stream, None
    outlet = _Outlet(stream.fileno(), "w", closefd=False)
    buffer = io.BufferedWriter(outlet)
    return io.TextIOWrapper(buffer, stream.encoding, "replace", line_buffering=True), outlet
