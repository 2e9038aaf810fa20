"""Running derivation scripts, shipped or the user's own, and saying where one failed."""

from __future__ import annotations

import importlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import ModuleType

from derivations.index import CATALOGUE, Entry, look_up
from derivations.result import Derivation, Result
from symcalc.errors import Refusal, SymcalcError


class ScriptError(SymcalcError):
    """A script stopped at `line` of `file`. `refusal` is set if a rule did not apply there."""

    def __init__(self, file: Path, line: int, error: BaseException) -> None:
        if isinstance(error, SymcalcError):
            cause = str(error)
        else:
            cause = f"{type(error).__name__}: {getattr(error, 'msg', error)}"
        super().__init__(f"{file}:{line}: {cause}")
        self.line = line
        self.refusal = error if isinstance(error, Refusal) else None


def derive(id: str) -> Result:
    """The catalogue result with that id. It is derived once, with only what it rests on."""
    entry, *_ = look_up(id)
    if entry.id != id:
        raise SymcalcError(f"'{id}' is an area: name one result, such as {entry.id}")
    return derivation_of(entry).derive()


def run(entry: Entry) -> Result:
    """Derive an entry. Any failure is a `ScriptError`."""
    with _located(entry.file, entry.line):
        derived = derivation_of(entry).derive()
    return derived if entry.shipped else replace(derived, files=(entry.file,))


def derivation_of(entry: Entry) -> Derivation:
    if entry.shipped:
        parts = entry.file.relative_to(CATALOGUE).with_suffix("").parts
        module = importlib.import_module(".".join(("derivations.catalogue", *parts)))
    else:
        module = _load(entry.file)
    return getattr(module, entry.function)


def script_entries(file: Path) -> list[Entry]:
    """The results that a user's file defines, in order. Those it imports are left out."""
    module = _load(file)
    entries: dict[str, Entry] = {}
    for name, value in vars(module).items():
        if isinstance(value, Derivation) and value.script.__module__ == module.__name__:
            line = value.script.__code__.co_firstlineno
            entry = Entry(value.id, value.title, value.source, value.partial, file, line, name)
            if entries.setdefault(entry.id, entry).line != line:
                raise SymcalcError(f"{file}:{line}: the id {entry.id} is used twice")
    return list(entries.values())


def _load(file: Path) -> ModuleType:
    try:
        source = file.read_bytes()
    except OSError as error:
        raise SymcalcError(f"cannot read {file}: {error.strerror}") from None
    with _located(file, 1):
        return _execute(file.resolve(), source)


@cache
def _execute(file: Path, source: bytes) -> ModuleType:
    """Run a file as a module that can import its neighbours."""
    module = ModuleType(f"symcalc_script_{file.stem}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    return module


@contextmanager
def _located(file: Path, line: int) -> Iterator[None]:
    """Report an error at the innermost line of `file`. What the script prints goes to stderr."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        places = [(f.f_code.co_filename, n) for f, n in traceback.walk_tb(error.__traceback__)]
        if isinstance(error, SyntaxError) and error.filename and error.lineno:
            places.append((error.filename, error.lineno))
        lines = [number for name, number in places if Path(name).resolve() == file.resolve()]
        raise ScriptError(file, lines[-1] if lines else line, error) from error
