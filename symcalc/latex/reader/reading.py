"""Read a whole paper, or one formula."""

from __future__ import annotations

from pathlib import Path

from sympy import Expr

from symcalc.latex.reader import claims
from symcalc.latex.reader.clauses import SIGNS
from symcalc.latex.reader.cursor import split
from symcalc.latex.reader.declarations.declarer import Declarer
from symcalc.latex.reader.displays import rows_of, steps_of
from symcalc.latex.reader.document import Display, Document
from symcalc.latex.reader.layout import laid_out
from symcalc.latex.reader.paper import Paper, Step
from symcalc.latex.reader.scope import Scope
from symcalc.latex.reader.sources import Files, Source
from symcalc.latex.reader.tokens import Token, Unreadable, tokenize
from symcalc.model.model import Model
from symcalc.terms import Relation


def read_paper(path: str | Path) -> Paper:
    """The steps of a LaTeX file. Raises `SymcalcError` if the file or a declaration is unusable."""
    files = Files(Path(path).parent)
    return _read(files, files.open(Path(path)))


def read_text(text: str, name: str = "<text>") -> Paper:
    """The same for LaTeX in a string. Its inputs are looked for in the working directory."""
    files = Files(Path())
    return _read(files, files.typed(text, name))


def read_formula(text: str, model: Model) -> Expr | Relation:
    """One expression or relation in the names of a model. Raises `SymcalcError` if it is unread."""
    files = Files(Path())
    source = files.typed(text, "<formula>")
    start, scope = Token("", source, 1, 1), Scope(model)
    tokens = laid_out(Document(files, source).expanded(tokenize(source, source.text)))
    pieces, signs = split(tokens, SIGNS)
    if len(signs) > 1:
        raise Unreadable(signs[1], "give one relation at a time")
    members = [claims.member(scope, piece, (signs or [start])[0]) for piece in pieces]
    return claims.relation(members[0], signs[0], members[1]) if signs else members[0].alone(start)


def _read(files: Files, source: Source) -> Paper:
    document = Document(files, source)
    declarer = Declarer(document)
    steps: list[Step] = []
    for item in document:
        steps += (
            display_steps(item, declarer) if isinstance(item, Display) else declarer.declare(item)
        )
    declarer.finish()
    return Paper(steps, tuple(dict.fromkeys(files.opened)), declarer.snapshot())


def display_steps(display: Display, declarer: Declarer) -> list[Step]:
    """The steps of a display, unless it is skipped. Comments in it take effect where they stand."""
    rows, steps = rows_of(display), []
    while rows.comments and rows.comments[0].first == 0:
        steps += declarer.declare(rows.comments.pop(0))
    if not declarer.skips():
        steps += steps_of(display, rows, declarer)
    declarer.drop_hints()
    for comment in rows.comments:
        steps += declarer.declare(comment)
    return steps
