"""The files of a paper, decoded."""

from __future__ import annotations

import codecs
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from symcalc.errors import SymcalcError
from symcalc.latex.reader import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TOO_LARGE = f"a paper with its inputs may have {limits.PAPER_BYTES // 10**6} MB at most"


class PaperError(SymcalcError):
    """A paper cannot be used at all. The message starts with the place."""


@dataclass(frozen=True, eq=False)
class Source:
    """One use of a file. `parent` is the file that asked for it."""

    name: str
    text: str
    parent: Source | None = None


class Files:
    """Opens the files of one paper, within the limits."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.opened: list[str] = []
        self._room = limits.PAPER_BYTES

    def typed(self, text: str, name: str) -> Source:
        """A source that is no file."""
        self._take(len(text), name)
        return Source(name, _tidy(text))

    def open(self, path: Path) -> Source:
        """The main file."""
        return Source(str(path), self._read(path))

    def find(self, name: str, suffix: str, beside: Source) -> Path | None:
        """The file that TeX would take for a name, or else one beside the file that names it."""
        for folder in self.folder, Path(beside.name).parent:
            for path in folder / (name + suffix), folder / name:
                try:
                    if path.suffix and path.is_file():
                        return path
                except (OSError, ValueError):
                    return None
        return None

    def include(self, path: Path, parent: Source, where: str) -> Source:
        """A file that another one asks for."""
        chain = []
        above: Source | None = parent
        while above is not None:
            chain.append(above.name)
            above = above.parent
        if any(Path(name).resolve() == path.resolve() for name in chain):
            cycle = " -> ".join([*reversed(chain), str(path)])
            raise PaperError(f"{where}: the inputs form a cycle: {cycle}")
        if len(chain) > limits.INPUT_DEPTH:
            raise PaperError(f"{where}: inputs are nested more than {limits.INPUT_DEPTH} deep")
        if len(self.opened) > limits.INPUTS:
            raise PaperError(f"{where}: a paper may have {limits.INPUTS} inputs at most")
        return Source(str(path), self._read(path), parent)

    def _read(self, path: Path) -> str:
        try:
            with path.open("rb") as stream:
                data = stream.read(self._room + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise PaperError(f"{path}: cannot be read: {cause}") from None
        self._take(len(data), str(path))
        self.opened.append(str(path))
        return _tidy(_decode(data, str(path)))

    def _take(self, size: int, name: str) -> None:
        self._room -= size
        if self._room < 0:
            raise PaperError(f"{name}: too large: {_TOO_LARGE}")


def _decode(data: bytes, name: str) -> str:
    if data.startswith(b"%PDF-"):
        raise PaperError(f"{name}: this is a PDF file; give its LaTeX source")
    encoding = next((e for mark, e in _MARKS if data.startswith(mark)), None) or _wide(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise PaperError(f"{name}: damaged {encoding.upper()} at byte {error.start}") from None
        text = "\n".join(map(_legacy, data.splitlines()))
    if "\0" in text.rstrip("\0"):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise PaperError(f"{name}:{line}: a NUL byte: this is not a text file, or it is damaged")
    return text


def _wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark shows in where the zero bytes of ASCII fall."""
    sample = data[:4096]
    zeros = tuple(sample[k::4].count(0) * 8 > len(sample) for k in range(4))
    patterns: dict[tuple[bool, ...], str] = {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }
    return patterns.get(zeros)


def _legacy(line: bytes) -> str:
    """Files edited on several systems mix encodings, so each line is decoded alone."""
    for encoding in "utf-8", "cp1252":
        try:
            return line.decode(encoding)
        except UnicodeDecodeError:
            continue
    return line.decode("latin-1")


def _tidy(text: str) -> str:
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)
