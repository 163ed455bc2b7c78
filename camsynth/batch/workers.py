"""Running one function over many items on all cores, in order and in bounded memory."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.process import BaseProcess
from typing import TypeVar

from camsynth.errors import CamsynthError
from camsynth.exports.atomic import uninterrupted

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_QUEUED_PER_WORKER = 4
_MOST_ON_WINDOWS = 61


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def each(work: Callable[[Item], Answer], items: Iterable[Item], jobs: int) -> Iterator[Answer]:
    """`map`, in `jobs` processes. The work must write no file, as a worker may be killed."""
    if jobs <= 1:
        yield from map(work, items)
        return
    others = set(multiprocessing.active_children())
    count = min(jobs, _MOST_ON_WINDOWS) if os.name == "nt" else jobs
    pool = ProcessPoolExecutor(count, initializer=_follow_parent)
    pending: deque[Future[Answer]] = deque()
    try:
        for item in items:
            with uninterrupted():  # a worker starts here, and must not be left half made
                pending.append(pool.submit(work, item))
            if len(pending) >= _QUEUED_PER_WORKER * count:
                yield pending.popleft().result()
        while pending:
            yield pending[0].result()
            pending.popleft()
    except BrokenProcessPool:
        raise CamsynthError("a worker was killed, perhaps for memory. Try fewer --jobs.") from None
    finally:
        with uninterrupted():
            if pending:
                for worker in set(multiprocessing.active_children()) - others:
                    worker.kill()
            pool.shutdown(wait=not pending)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it, however that ends."""

    def watch(parent: BaseProcess) -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, args=[multiprocessing.parent_process()], daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
