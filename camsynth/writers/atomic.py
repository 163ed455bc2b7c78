"""Writing a set of files so that each appears whole or not at all."""

import errno
import os
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from camsynth.errors import CamsynthError


def write_all(folder: Path, files: Mapping[str, bytes | Iterator[bytes]]) -> None:
    """Writes every file beside its place, and moves them in only once all are there."""
    drafts = {name: folder / f".camsynth-{os.getpid()}-{i}.tmp" for i, name in enumerate(files)}
    place = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            if (place := folder / name).is_dir():
                raise OSError(errno.EISDIR, "a folder has that name")
            with drafts[name].open("wb") as draft_file:
                draft_file.writelines([content] if isinstance(content, bytes) else content)
        with _uninterrupted():
            for name in files:
                drafts[name].replace(place := folder / name)
                del drafts[name]
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise CamsynthError(f"cannot write {place}: {cause}.") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Holds back Ctrl-C and termination, so that old and new files are never left mixed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    stops = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(stop, lambda number, _: held.append(number)) for stop in stops]
    try:
        yield
    finally:
        for stop, handler in zip(stops, handlers, strict=True):
            signal.signal(stop, handler)
        for number in held:
            signal.raise_signal(number)
