"""Writing output files so that nothing is lost."""

from __future__ import annotations

import os
import shutil
import sys
import uuid
from collections.abc import Iterable
from pathlib import Path

from symcalc.errors import SymcalcError


def ensure_writable(path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """Refuse a path that cannot be written or is an input. Call it before any long work.

    Every loaded module counts as an input, since a script may import its neighbours.
    """
    if os.path.isdir(path):
        raise SymcalcError(f"cannot write {path}: it is a folder")
    if os.path.exists(path):
        for source in (*inputs, *_loaded_files()):
            if os.path.exists(source) and os.path.samefile(path, source):
                raise SymcalcError(f"cannot write {path}: it is an input of this command")
        if not os.access(path, os.W_OK):
            raise SymcalcError(f"cannot write {path}: it is read-only")
        return
    folder = next(x for x in Path(os.path.realpath(path)).parents if os.path.exists(x))
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise SymcalcError(f"cannot write {path}: {folder} is not a writable folder")


def _loaded_files() -> list[str]:
    files = (getattr(x, "__dict__", {}).get("__file__") for x in list(sys.modules.values()))
    return [file for file in files if isinstance(file, str)]


def write_atomically(
    path: str | Path, data: str | bytes, inputs: Iterable[str | Path] = ()
) -> None:
    """Write the whole file or leave it as it was. Text is UTF-8; missing folders are made."""
    ensure_writable(path, inputs)
    content = data.encode() if isinstance(data, str) else data
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
            Path(path).write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise SymcalcError(f"cannot write {path}: {error.strerror}") from None


def _replace(file: Path, content: bytes) -> None:
    if not file.parent.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".symcalc-{uuid.uuid4().hex}")
    stream = draft.open("xb")
    try:
        with stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if file.exists():
            shutil.copymode(file, draft)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
