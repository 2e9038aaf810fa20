"""A stream of tokens that can be put back, and TeX's ways of taking arguments from it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from symcalc.latex.reader.tokens import DECLARATION, Token, Unreadable


class Stream:
    def __init__(self, tokens: Iterable[Token]) -> None:
        self.pending: list[Token] = []
        self.ended_on_space = False
        self._sources: list[Iterator[Token]] = [iter(tokens)]

    def take(self) -> Token | None:
        if self.pending:
            return self.pending.pop()
        while self._sources:
            if (token := next(self._sources[-1], None)) is not None:
                return token
            self._sources.pop()
        return None

    def put(self, tokens: Sequence[Token]) -> None:
        """Let these tokens come next."""
        self.pending.extend(reversed(tokens))

    def enter(self, tokens: Iterable[Token]) -> None:
        """Let a whole file come next."""
        self._sources += [reversed(self.pending), iter(tokens)]
        self.pending = []

    def peek(self) -> Token | None:
        if not self.pending and (token := self.take()) is not None:
            self.pending.append(token)
        return self.pending[-1] if self.pending else None

    def accept(self, text: str) -> bool:
        token = self.peek()
        return token is not None and token.text == text and self.take() is not None

    def argument(self, owner: Token) -> list[Token]:
        """One token, or what a pair of braces holds."""
        passed = []
        self.ended_on_space = False
        while (token := self.take()) is not None and token.text == DECLARATION:
            passed.append(token)
        if token is None or token.text == "}":
            self.put([token] if token else [])
            raise Unreadable(owner, f"{owner.text} lacks an argument")
        argument = self.until(["}"], token) if token.text == "{" else [token]
        self.put(passed)
        return argument

    def option(self, owner: Token) -> list[Token] | None:
        """An argument in square brackets, if there is one."""
        return self.until(["]"], owner) if self.accept("[") else None

    def until(self, ending: list[str], owner: Token) -> list[Token]:
        """The tokens before the first `ending` outside braces, which is taken too."""
        tokens: list[Token] = []
        depth, size = 0, len(ending)
        while (token := self.take()) is not None:
            tokens.append(token)
            if (
                depth == 0
                and token.text == ending[-1]
                and [each.text for each in tokens[-size:]] == ending
            ):
                self.ended_on_space = token.spaced
                return tokens[:-size]
            depth += (token.text == "{") - (token.text == "}")
        raise Unreadable(owner, f"{owner.text} is not closed by {''.join(ending)}")

    def word(self, owner: Token) -> str:
        """An argument that is a name."""
        return "".join(token.text for token in self.argument(owner))
