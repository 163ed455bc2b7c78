"""Settings of memory for a process of our own. A library's caller keeps its own."""

import gc


def settle_heap() -> None:
    # Start-up makes many objects and frees few, so frequent collection is wasted on it.
    gc.set_threshold(30_000)
    # Once it has freed a block this large, glibc stops handing each array's pages back.
    bytes(2**23)
