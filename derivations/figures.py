"""Drawing to a picture file with matplotlib, which is an optional dependency."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from derivations.files import ensure_writable, write_atomically
from symcalc.errors import SymcalcError

FORMATS = ("png", "pdf", "svg")


@contextmanager
def picture(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Any]:
    """Yield axes, and write them to `path` at the end. What would stop that is refused at once."""
    kind, inputs = path.suffix[1:].lower(), tuple(inputs)
    if kind not in FORMATS:
        raise SymcalcError(f"cannot write {path}: a picture ends in .{', .'.join(FORMATS)}")
    ensure_writable(path, inputs)
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise SymcalcError("drawing needs matplotlib: `pip install matplotlib`") from None
    figure = Figure(figsize=(7, 4.2), dpi=150, layout="constrained")
    yield figure.subplots()
    content = io.BytesIO()
    figure.savefig(content, format=kind)
    write_atomically(path, content.getvalue(), inputs)
