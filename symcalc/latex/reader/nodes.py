"""Look through a term in time proportional to its distinct parts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any


def nodes(term: Any, closed: tuple[type, ...] = ()) -> Iterator[Any]:
    """Each subterm once, though definitions may share it many times. `closed` are not entered."""
    seen, stack = {term}, [term]
    while stack:
        node = stack.pop()
        yield node
        if not isinstance(node, closed):
            new = [part for part in dict.fromkeys(node.args) if part not in seen]
            seen.update(new)
            stack += new
