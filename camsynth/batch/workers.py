"""Running one function over many items on all cores, in order and in bounded memory.

Each worker has a pipe of its own. A pool's workers share one, and a worker that is killed half way
through an answer leaves the pool waiting for the rest of it for ever.
"""

import multiprocessing
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from multiprocessing.connection import wait
from typing import Any, TypeVar

from camsynth.errors import CamsynthError
from camsynth.exports.atomic import uninterrupted
from camsynth.heap import settle_heap

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_QUEUED_PER_WORKER = 2
_AHEAD_PER_WORKER = 8  # of the answer that is awaited
_MOST_ON_WINDOWS = 61


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def each(work: Callable[[Item], Answer], items: Iterable[Item], jobs: int) -> Iterator[Answer]:
    """`map`, in `jobs` processes. The work must write no file, as a worker may be killed."""
    if jobs <= 1:
        yield from map(work, items)
        return
    with ExitStack() as started:
        queues: dict[Any, deque[int]] = {}  # the numbers of the items that each worker has
        for _ in range(min(jobs, _MOST_ON_WINDOWS) if os.name == "nt" else jobs):
            ours, theirs = multiprocessing.Pipe()
            worker = multiprocessing.Process(target=serve, args=(work, theirs), daemon=True)
            with uninterrupted(), theirs:  # a worker must not be left half made
                worker.start()
                for ending in (ours.close, worker.join, worker.kill):
                    started.callback(ending)
            queues[ours] = deque()
        for answer in _in_order(queues, iter(items)):
            if isinstance(answer, Exception):
                raise answer
            yield answer


@contextmanager
def _alive() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        raise CamsynthError("a worker was killed, perhaps for memory. Try fewer --jobs.") from None


def _in_order(queues: dict[Any, deque[int]], items: Iterator[Any]) -> Iterator[Any]:
    answers: dict[int, Any] = {}
    sent = given = 0
    while True:
        pipe = min(queues, key=lambda pipe: len(queues[pipe]))
        has_room = len(queues[pipe]) < _QUEUED_PER_WORKER
        has_room &= sent < given + _AHEAD_PER_WORKER * len(queues)
        if has_room and (batch := list(islice(items, 1))):
            with _alive():
                pipe.send(batch[0])
            queues[pipe].append(sent)
            sent += 1
            continue
        if given == sent:
            return
        ready: list[Any] = wait(list(queues), 0 if given in answers else None)
        for pipe in ready:
            with _alive():
                answer = pipe.recv()
            answers[queues[pipe].popleft()] = answer
        if given in answers:
            yield answers.pop(given)
            given += 1


def serve(work: Callable[[Any], object], pipe: Any) -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it, however that ends."""

    def watch(parent: Any) -> None:
        parent.join()
        os._exit(1)

    settle_heap()
    threading.Thread(target=watch, args=[multiprocessing.parent_process()], daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # A pipe holds less than a design's files, and the next work should not wait for the reader.
    with suppress(EOFError, OSError), ThreadPoolExecutor(1) as sender:
        while True:
            item = pipe.recv()
            try:
                answer = work(item)
            except Exception as error:
                answer = error
            sender.submit(pipe.send_bytes, pickle.dumps(answer))
