"""The document's own macros: their definitions, and their expansion within limits."""

from __future__ import annotations

import re
from dataclasses import dataclass

from symcalc.latex.reader import limits
from symcalc.latex.reader.sources import PaperError
from symcalc.latex.reader.stream import Stream
from symcalc.latex.reader.tokens import Token, Unreadable, plain, tokenize

_PRIMITIVE = "primitive"
_PROGRAMMING = re.compile(r"\\(if(?!f$|mmode$|false$|true$).*|expandafter|csname|futurelet|.*@.*)")
_COMMANDS = {r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"}
_DEFS = {r"\def", r"\gdef", r"\edef", r"\xdef"}
_MODERN = {rf"\{verb}DocumentCommand" for verb in ("New", "Renew", "Provide", "Declare")}


@dataclass(frozen=True)
class Parameter:
    """How one argument is taken: it is optional if it has a default, or runs to an `ending`."""

    default: list[Token] | None = None
    ending: list[str] | None = None


@dataclass(frozen=True)
class Macro:
    """`opening` must follow the name. A `starred` macro passes over a star."""

    body: list[Token]
    parameters: tuple[Parameter, ...] = ()
    opening: tuple[str, ...] = ()
    starred: bool = False

    @property
    def is_program(self) -> bool:
        """Whether it needs more of TeX than substitution."""
        return any(_PROGRAMMING.fullmatch(token.text) for token in self.body)


class Macros:
    r"""The macros in force. An environment `x` is kept as `\begin{x}` and `\end{x}`."""

    def __init__(self) -> None:
        self._table: dict[str, Macro | None] = {}
        self._groups: list[list[tuple[str, Macro | None]]] = []
        self._everywhere = False
        self._spent = self._spent_before = 0
        self._use: tuple[object, int, int] | None = None

    def begin_group(self) -> None:
        self._groups.append([])

    def end_group(self) -> None:
        if self._groups:
            self._table.update(reversed(self._groups.pop()))

    def is_empty(self, name: str) -> bool:
        """Whether a macro takes nothing and stands for nothing."""
        macro = self._table.get(name)
        return macro is not None and not macro.body and not macro.parameters

    def expand(self, token: Token, stream: Stream, name: str | None = None) -> bool:
        """Replace a macro and its arguments by its meaning. False if it is none."""
        macro = self._table.get(name or token.text)
        if macro is None or token.note == _PRIMITIVE:
            return False
        if macro.starred:
            stream.accept("*")
        if not all(map(stream.accept, macro.opening)):
            raise Unreadable(token, f"this use of {token.text} does not match its definition")
        arguments = [_argument(parameter, token, stream) for parameter in macro.parameters]
        result: list[Token] = []
        body = iter(macro.body)
        for each in body:
            if each.text == "#":
                each = next(body, each)
                if each.text in "123456789" and int(each.text) <= len(arguments):
                    result += arguments[int(each.text) - 1]
                    self._check(token, len(result))
                    continue
            spaced = each.spaced if result else token.spaced
            result.append(
                Token(each.text, token.source, token.line, token.column, spaced, note=each.note)
            )
        self._check(token, len(result))
        self._spent += len(result) + 1
        stream.put(result)
        return True

    def define(self, token: Token, stream: Stream) -> bool:
        """Take a definition from the stream. False if the token starts none."""
        command = token.text
        if command == r"\global":
            self._everywhere = True
            return True
        if command in _COMMANDS or command in _MODERN:
            stream.accept("*")
            name = stream.word(token)
            take = _specified if command in _MODERN else _counted
            parameters = take(token, stream)
            body = stream.argument(token)
            if not (command.lower().startswith(r"\provide") and self._table.get(name)):
                self._set(name, None if parameters is None else Macro(body, parameters))
        elif command in _DEFS:
            self._everywhere |= command in (r"\gdef", r"\xdef")
            self._set(stream.word(token), _plain_tex(token, stream))
        elif command == r"\let":
            name = stream.word(token)
            stream.accept("=")
            if (old := stream.take()) is not None:
                same = Macro([old.as_(old.text, note=_PRIMITIVE)])
                self._set(name, self._table.get(old.text) or same)
        elif command == r"\DeclareMathOperator":
            stream.accept("*")
            name = stream.word(token)
            body = [*_made(token, r"\operatorname{"), *stream.argument(token), token.as_("}")]
            self._set(name, Macro(body))
        elif command == r"\DeclarePairedDelimiter":
            self._set(stream.word(token), _paired(token, stream))
        elif command in (r"\newenvironment", r"\renewenvironment"):
            stream.accept("*")
            name = stream.word(token)
            parameters = _counted(token, stream)
            self._set(rf"\begin{{{name}}}", Macro(stream.argument(token), parameters))
            self._set(rf"\end{{{name}}}", Macro(stream.argument(token)))
        else:
            return False
        self._everywhere = False
        return True

    def _set(self, name: str, macro: Macro | None) -> None:
        """A macro that is a program stays unexpanded, so a formula that uses it is unread."""
        if not name.startswith("\\") or name in (r"\begin", r"\end", r"\label", r"\[", r"\]"):
            return
        if self._groups and not self._everywhere:
            self._groups[-1].append((name, self._table.get(name)))
        self._table[name] = None if macro is None or macro.is_program else macro

    def _check(self, token: Token, more: int) -> None:
        use = token.source, token.line, token.column
        if use != self._use:
            self._use, self._spent_before = use, self._spent
        spent = self._spent + more
        if spent - self._spent_before > limits.MACRO_TOKENS or spent > limits.ALL_MACRO_TOKENS:
            raise PaperError(
                f"{token.where}: the expansion of {token.text} does not end, or is too long "
                f"(the limits are {limits.MACRO_TOKENS:,} tokens for one use of a macro "
                f"and {limits.ALL_MACRO_TOKENS:,} for all)"
            )


def _argument(parameter: Parameter, token: Token, stream: Stream) -> list[Token]:
    if parameter.ending:
        return stream.until(parameter.ending, token)
    if parameter.default is None:
        return stream.argument(token)
    given = stream.option(token)
    return [token.as_(each.text) for each in parameter.default] if given is None else given


def _made(token: Token, text: str) -> list[Token]:
    return list(tokenize(token.source, text, token.line))


def _counted(token: Token, stream: Stream) -> tuple[Parameter, ...]:
    """The `[2][default]` of a LaTeX definition."""
    count = plain(stream.option(token) or []) or "0"
    if not re.fullmatch("[0-9]", count):
        raise Unreadable(token, f"{token.text} needs a number of arguments from 0 to 9")
    default = stream.option(token)
    return tuple(Parameter(None if k else default) for k in range(int(count)))


def _specified(token: Token, stream: Stream) -> tuple[Parameter, ...] | None:
    """An argument specification, if it has only `m` and `O{default}`."""
    letters = Stream(stream.argument(token))
    parameters = []
    while (letter := letters.take()) is not None:
        if letter.text not in ("m", "O"):
            return None
        parameters.append(Parameter(letters.argument(token) if letter.text == "O" else None))
    return tuple(parameters)


def _plain_tex(token: Token, stream: Stream) -> Macro:
    endings: list[list[str]] = [[]]
    pattern = iter(stream.until(["{"], token))
    for each in pattern:
        if each.text == "#":
            next(pattern, None)
            endings.append([])
        else:
            endings[-1].append(each.text)
    parameters = tuple(Parameter(ending=ending) for ending in endings[1:])
    return Macro(stream.until(["}"], token), parameters, tuple(endings[0]))


def _paired(token: Token, stream: Stream) -> Macro:
    left, right = (plain(stream.argument(token)) for _ in range(2))
    body = _made(token, rf"\left{left} #2 \right{right}")
    return Macro(body, (Parameter([]), Parameter()), starred=True)
