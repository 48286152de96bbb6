"""Spread kernels over the cores.

Kernels are serial and release the GIL. Numba's own `parallel=True` is not used: its fallback
threading layer aborts the process when two threads call a kernel at once.
"""

import functools
import itertools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import numba

T = TypeVar("T")

#: The cores that this process may use, or NUMBA_NUM_THREADS where that is set.
THREADS: int = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool per process, since a forked child inherits no threads."""
    return ThreadPoolExecutor(max(THREADS - 1, 1), thread_name_prefix="tunnelkit")


def for_each(work: Callable[[T], object], items: Sequence[T]) -> None:
    """Call `work` on every item, in any order.

    The caller takes items too and never waits for a helper that has not started, so nested and
    concurrent calls cannot deadlock.
    """
    tickets = itertools.count()
    failed = False

    def drain() -> None:
        nonlocal failed
        try:
            while not failed and (index := next(tickets)) < len(items):
                work(items[index])
        except BaseException:
            failed = True
            raise

    helpers = [_pool(os.getpid()).submit(drain) for _ in range(min(THREADS, len(items)) - 1)]
    try:
        drain()
    finally:
        started = [helper for helper in helpers if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()


def chunks(count: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` that cover `count` items."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
