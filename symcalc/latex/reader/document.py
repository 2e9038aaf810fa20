"""One pass through a document, which yields its declarations and displays in order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from symcalc.latex.reader.macros import Macros
from symcalc.latex.reader.sources import Files, PaperError, Source
from symcalc.latex.reader.stream import Stream
from symcalc.latex.reader.tokens import DECLARATION, PARAGRAPH, Token, Unreadable, plain, tokenize

BEGIN, END = r"\begin", r"\end"
_ONE_NUMBER = {"equation", "multline", "displaymath", "dmath"}
_WITH_ARGUMENT = {"alignat", "xalignat", "IEEEeqnarray", "empheq"}
_UNREAD = {"numcases", "subnumcases"}
_DISPLAYS = {"align", "flalign", "eqnarray", "gather", *_ONE_NUMBER, *_WITH_ARGUMENT, *_UNREAD}
_INPUTS = {r"\input", r"\include", r"\subfile", r"\import", r"\subimport"}
_PACKAGES = {r"\usepackage", r"\RequirePackage"}
_KNOWN = {
    "physics": r"\def\dd{\mathrm{d}}\def\qty{}\DeclarePairedDelimiter{\abs}{\lvert}{\rvert}",
    "commath": r"\def\dif{\mathrm{d}}\DeclarePairedDelimiter{\abs}{\lvert}{\rvert}",
}
_DISTRIBUTED = {"glyphtounicode", "xy", "xypic", "epsf", "amssym", "pdfcolor", "pictex"}
_NOT_CONDITIONALS = {r"\iff", r"\ifthenelse", r"\ifbool", r"\iftoggle", r"\iflanguage"}


@dataclass
class Display:
    """The expanded tokens of a display. `fault` says why they cannot be trusted, if so."""

    start: Token
    environment: str
    tokens: list[Token] = field(default_factory=list)
    fault: Unreadable | None = None

    @property
    def is_one_formula(self) -> bool:
        """Whether it carries one number at most, however many rows it has."""
        return self.environment.rstrip("*") in _ONE_NUMBER or self.environment in ("[", "$")


class Document:
    r"""Expands macros, follows inputs and obeys switches.

    In what it yields, `\begin{x}` is one token with `x` as its note.
    """

    def __init__(self, files: Files, source: Source) -> None:
        self._files = files
        self._macros = Macros()
        self._stream = Stream(tokenize(source, source.text))
        self._switches = {r"\iftrue": True, r"\iffalse": False}
        self._branches: list[bool] = []
        self._in_formula = False

    def __iter__(self) -> Iterator[Token | Display]:
        """Declarations in the preamble wait for its end, since its macros may come after them."""
        waiting: list[Token] | None = []
        for item in self._items():
            is_declaration = isinstance(item, Token) and item.text == DECLARATION
            if waiting is not None and isinstance(item, Token) and is_declaration:
                waiting.append(item)
                continue
            yield from waiting or ()
            waiting = None
            if is_declaration or isinstance(item, Display):
                yield item
        yield from waiting or ()

    def expanded(self, tokens: Iterable[Token]) -> list[Token]:
        """A formula that stands outside the flow of the text, under the macros now in force."""
        outer = self._stream, self._in_formula
        self._stream, self._in_formula = Stream(tokens), True
        try:
            return list(iter(self._next, None))
        finally:
            self._stream, self._in_formula = outer

    def _items(self) -> Iterator[Token | Display]:
        inline, documents = False, 0
        while True:
            try:
                token = self._next()
                if token is None:
                    return
                if token.text == DECLARATION:
                    yield token
                elif token.text == PARAGRAPH:
                    inline = False
                elif token.text == "$":
                    after = None if inline else self._stream.peek()
                    if after is not None and not after.spaced and self._stream.accept("$"):
                        yield self._display(token, "$")
                    else:
                        inline = not inline
                elif token.text == r"\[":
                    yield self._display(token, "[")
                elif token.text == BEGIN and token.note.rstrip("*") in _DISPLAYS:
                    inline = False
                    yield self._display(token, token.note)
                elif token.text in (BEGIN, END) and token.note == "document":
                    documents += 1 if token.text == BEGIN else -1
                    if documents <= 0:
                        return
                    yield token
            except Unreadable as fault:
                if self._stream.peek() is None:
                    raise fault.fatal() from None

    def _display(self, start: Token, environment: str) -> Display:
        display = Display(start, environment)
        if environment in _UNREAD:
            display.fault = Unreadable(start, f"the environment {environment} is not understood")
        if environment.rstrip("*") in _WITH_ARGUMENT:
            self._stream.option(start)
            self._stream.argument(start)
        self._in_formula, depth = True, 0
        while True:
            try:
                token = self._next()
            except Unreadable as fault:
                display.fault = display.fault or fault
                continue
            if token is None:
                raise PaperError(f"{start.where}: this display is never closed")
            if self._closes(token, environment, depth):
                break
            if _is_outside(token) or (token.text == PARAGRAPH and environment == "$"):
                self._stream.put(_unjoined(token))
                display.fault = Unreadable(start, "this display is not closed")
                break
            depth += (token.text == "{") - (token.text == "}")
            display.tokens.append(token)
        self._in_formula = False
        return display

    def _closes(self, token: Token, environment: str, depth: int) -> bool:
        if environment == "$":
            return token.text == "$" and depth <= 0 and self._stream.accept("$")
        if environment == "[":
            return token.text == r"\]"
        return token.text == END and token.note == environment

    def _next(self) -> Token | None:
        """The next token that is no macro, definition, input or switch."""
        stream, macros = self._stream, self._macros
        while (token := stream.take()) is not None:
            text = token.text
            if text in ("{", r"\begingroup"):
                macros.begin_group()
            elif text in ("}", r"\endgroup"):
                macros.end_group()
            elif text in (BEGIN, END):
                name = stream.word(token)
                if macros.expand(token, stream, f"{text}{{{name}}}"):
                    continue
                macros.begin_group() if text == BEGIN else macros.end_group()
                return token.as_(text, note=name)
            elif text == r"\qty" and macros.is_empty(text) and stream.accept("{"):
                # That of the package physics shows its braces, which group as brackets do.
                stream.put([token.as_("("), *stream.until(["}"], token), token.as_(")")])
                continue
            elif text[0] == "\\" and (
                macros.expand(token, stream)
                or macros.define(token, stream)
                or self._follow(token)
                or self._switch(token)
            ):
                continue
            elif (name := text.removeprefix(END).removeprefix("\\")) in _DISPLAYS:
                return token.as_(END if text.startswith(END) else BEGIN, note=name)
            return token
        return None

    def _follow(self, token: Token) -> bool:
        stream = self._stream
        if token.text in _PACKAGES:
            stream.option(token)
            names = stream.word(token).split(",")
            for name in names:
                stream.put(list(tokenize(token.source, _KNOWN.get(name.strip(), ""), token.line)))
            paths = [self._files.find(name, ".sty", token.source) for name in reversed(names)]
            paths = [path for path in paths if str(path) not in self._files.opened]
        elif token.text in _INPUTS:
            name = self._file_name(token)
            paths = [self._files.find(name, ".tex", token.source)]
            if paths == [None] and name.partition(".")[0] not in _DISTRIBUTED:
                raise PaperError(f"{token.where}: cannot find the input file '{name}'")
        elif token.text == r"\endinput":
            while (after := stream.peek()) is not None and after.source is token.source:
                stream.take()
            return True
        else:
            return False
        for path in filter(None, paths):
            source = self._files.include(path, token.source, token.where)
            stream.enter(tokenize(source, source.text))
        return True

    def _file_name(self, token: Token) -> str:
        stream = self._stream
        if (after := stream.peek()) is not None and after.text != "{":
            letters = [stream.argument(token)[0]]
            while (
                (after := stream.peek()) is not None and not after.spaced and after.text.isascii()
            ):
                if after.source is not token.source or after.text[0] in "\\{}%":
                    break
                letters += stream.argument(token)
            return plain(letters)
        count = 2 if token.text.endswith("import") else 1
        arguments = [stream.argument(token) for _ in range(count)]
        if any(each.text in _INPUTS for argument in arguments for each in argument):
            raise PaperError(f"{token.where}: the name of an input cannot come from an input")
        return "/".join(plain(self.expanded(argument)).strip('"') for argument in arguments)

    def _switch(self, token: Token) -> bool:
        r"""Obey a conditional whose value is known. Of any other, both branches are read."""
        text, stream = token.text, self._stream
        if text == r"\newif":
            self._switches[stream.word(token)] = False
            return True
        for ending, setting in ("true", True), ("false", False):
            if (
                text.endswith(ending)
                and (name := rf"\if{text[1 : -len(ending)]}") in self._switches
            ):
                self._switches[name] = setting
                return True
        if text in (r"\else", r"\fi") and self._branches:
            known = self._branches[-1]
            if text == r"\fi" or known:
                self._branches.pop()
            if text == r"\else" and known:
                self._pass_branch(token)
            return known
        if not _is_conditional(text):
            return False
        value = self._in_formula if text == r"\ifmmode" else self._switches.get(text)
        if text == r"\if" and stream.accept("0"):
            value = stream.accept("0")
        if value is not False or self._pass_branch(token) == r"\else":
            self._branches.append(value is not None)
        return value is not None

    def _pass_branch(self, start: Token) -> str:
        depth = 0
        while (token := self._stream.take()) is not None:
            if depth == 0 and token.text in (r"\else", r"\fi"):
                return token.text
            depth += _is_conditional(token.text) - (token.text == r"\fi")
        raise PaperError(rf"{start.where}: {start.text} is not closed by \fi")


def _is_conditional(text: str) -> bool:
    return text.startswith(r"\if") and text not in _NOT_CONDITIONALS


def _is_outside(token: Token) -> bool:
    """Whether a token cannot be part of a display, so that the one before was left open."""
    if token.text in (BEGIN, END):
        return token.note == "document" or token.note.rstrip("*") in _DISPLAYS
    return token.text == r"\["


def _unjoined(token: Token) -> list[Token]:
    if token.text not in (BEGIN, END):
        return [token]
    return [token.as_(text) for text in (token.text, "{", *token.note, "}")]
