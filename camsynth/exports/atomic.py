"""Writing a set of files so that each appears whole or not at all."""

import errno
import os
import re
import shutil
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from camsynth.errors import CamsynthError

_DRAFT = re.compile(r"\.camsynth-(\d{1,9})-\d+\.(tmp|old)")
_OLDEST_DRAFT = 3600  # seconds


def write_all(folder: Path, files: Mapping[str, bytes | Iterator[bytes]]) -> None:
    """Writes every file beside its place, and moves them in only once all are there.

    If one cannot be moved in, as when Windows holds it open, the others are put back.
    """
    drafts = {name: folder / f".camsynth-{os.getpid()}-{i}.tmp" for i, name in enumerate(files)}
    spares: dict[str, Path] = {}
    place = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _clear_dead_drafts(folder.absolute())
        there = [name for name in files if os.access(f"{folder}{os.sep}{name}", os.F_OK)]
        for name, content in files.items():
            place = folder / name
            if name in there and place.is_dir():
                raise OSError(errno.EISDIR, "a folder has that name")
            with drafts[name].open("wb") as draft_file:
                draft_file.writelines([content] if isinstance(content, bytes) else content)
        spares = {name: drafts[name].with_suffix(".old") for name in there}
        for name, spare in spares.items():
            _keep(place := folder / name, spare)
        with uninterrupted(), ExitStack() as undo:
            for name in files:
                drafts[name].replace(place := folder / name)
                undo.callback(_restore, place, spares.get(name))
            undo.pop_all()
        drafts.clear()
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise CamsynthError(f"cannot write {place}: {cause}.") from None
    finally:
        for draft in (*drafts.values(), *spares.values()):
            with suppress(OSError):
                draft.unlink()


@cache  # once a run, since a batch's folder is long to list
def _clear_dead_drafts(folder: Path) -> None:
    with suppress(OSError):
        for draft in folder.glob(".camsynth-*"):
            if (found := _DRAFT.fullmatch(draft.name)) and _is_dead(int(found[1]), draft):
                draft.unlink()


def _is_dead(process: int, draft: Path) -> bool:
    if os.name == "posix":  # on Windows, any signal would end the process
        with suppress(PermissionError):
            try:
                os.kill(process, 0)
            except ProcessLookupError:
                return True
    return time.time() - draft.stat().st_ctime > _OLDEST_DRAFT


def _keep(path: Path, spare: Path) -> None:
    try:
        os.link(path, spare)
    except FileNotFoundError:
        return
    except OSError:  # not every file system has links
        if path.exists():
            shutil.copyfile(path, spare)


def _restore(path: Path, spare: Path | None) -> None:
    if spare and spare.exists():
        spare.replace(path)
    else:
        path.unlink()


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Holds back Ctrl-C and termination until a step is whole."""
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
