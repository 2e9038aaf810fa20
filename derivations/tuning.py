"""Settings of the process that make the engine quicker. None changes an answer.

The command and the tests apply them. Importing the library leaves the user's process alone.
"""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")

# The engine keeps nearly all that it builds, and looking for garbage in it takes a fifth of a run.
RARE_COLLECTION = (100_000, 20, 100)
SYMPY_CACHE = 50_000
STACK_WORDS = 1 << 18
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def tune() -> None:
    """Call this before sympy is imported, which reads the size of its cache once."""
    gc.set_threshold(*RARE_COLLECTION)
    os.environ.setdefault("SYMPY_CACHE_SIZE", str(SYMPY_CACHE))
    if sys.platform == "linux":
        _keep_freed_memory()


def _keep_freed_memory() -> None:
    """Each context of z3 takes megabytes, which glibc would ask the system for every time."""
    with suppress(ImportError, OSError, AttributeError):
        from ctypes import CDLL

        mallopt = CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 256 << 20)


def with_a_deep_stack(work: Callable[[], T]) -> T:
    """CPython maps its frames in blocks of 16 kB, and unmaps one as soon as a return leaves it.

    A recursion that goes up and down across such a border pays two system calls each time. A very
    large frame gets a block of twice its size, whose other half then holds all the calls below it.
    """
    return work()


with_a_deep_stack.__code__ = with_a_deep_stack.__code__.replace(co_stacksize=STACK_WORDS)
