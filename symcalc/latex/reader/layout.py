"""From expanded tokens to a tree of what the reader of the page sees.

Spacing and sizing go, each sign gets one spelling, fonts join their letters, and scripts,
fractions and brackets come to hold their contents. Braces that TeX does not show are dissolved.
"""

from __future__ import annotations

import re
from itertools import groupby

from symcalc.latex.reader import limits
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.brackets import bracketed
from symcalc.latex.reader.document import BEGIN, END
from symcalc.latex.reader.stream import Stream
from symcalc.latex.reader.tokens import Token, Unreadable, plain
from symcalc.latex.reader.vocabulary import EMPTY, FAULT, GAP, ROW, TEXT

SPLIT = "split"
_ROWS = {"split", "aligned", "alignedat", "gathered", "multlined", "array", "subarray"}
_TABLES = {"cases", "dcases", "pmatrix", "bmatrix", "matrix", "smallmatrix"}
_WORDS = {"and", "or", "if", "for", "on", "otherwise", "else", "where", "with", "when", "by"}
_WORDS |= {"since", "because", "hence", "thus", "so", "therefore", "iff", "implies", "elsewhere"}
_JOINED = {
    ("<", "="): r"\le",
    (">", "="): r"\ge",
    (":", "="): v.DEFINES,
    ("=", ":"): v.DEFINES,
    (r"\mathbb{V}", r"\mathrm{ar}"): r"\mathrm{Var}",
    (r"\mathbb{C}", r"\mathrm{ov}"): r"\mathrm{Cov}",
    (r"\not", "="): r"\ne",
    (r"\not", r"\in"): r"\notin",
}
_DELIMITERS = {".", "|", "/", r"\mid", r"\|", *(x for pair in v.BRACKETS.values() for x in pair)}
_IN_LAW = re.compile(r"\(?(d|D|L|\\ell|(in)?(law|loi|dist.*)|f\.?d\.?d\.?)\)?", re.IGNORECASE)
_LENGTH = re.compile(r"[-+]?[0-9.]+(pt|em|ex|mm|cm|in|mu)")


def laid_out(tokens: list[Token]) -> list[Token]:
    """The tree of a formula."""
    return bracketed(_visible(tokens, 0))


def _visible(tokens: list[Token], depth: int) -> list[Token]:
    if tokens and depth > limits.NESTING:
        raise Unreadable(tokens[0], f"nested more than {limits.NESTING} deep")
    return _Layout(tokens, depth + 1).run()


class _Layout:
    def __init__(self, tokens: list[Token], depth: int) -> None:
        self.stream = Stream(tokens)
        self.depth = depth
        self.out: list[Token] = []

    def run(self) -> list[Token]:
        while (token := self.stream.take()) is not None:
            self.place(token)
        out = self.out
        for k, token in enumerate(out):
            if token.text in (r"\over", r"\choose"):
                kind = r"\frac" if token.text == r"\over" else r"\binom"
                return [token.as_(kind, out[:k], out[k + 1 :])]
        return out

    def argument(self, owner: Token) -> list[Token]:
        r"""As TeX takes it, except that `_\mathbb Q` and `^\frac12` work as they do in LaTeX."""
        first = self.stream.take()
        if first is None or first.text in ("}", "^", "_", "&"):
            raise Unreadable(owner, f"{owner.text} lacks an argument")
        if self.depth > limits.NESTING:
            raise Unreadable(owner, f"nested more than {limits.NESTING} deep")
        inner = _Layout([], self.depth + (first.text != "{"))
        inner.stream = self.stream
        inner.place(first)
        return [token for token in inner.out if token.text != EMPTY or len(inner.out) > 1]

    def place(self, token: Token) -> None:
        text = v.SYNONYMS.get(token.text, token.text)
        if text != token.text:
            token = token.as_(text)
        if text in v.INVISIBLE:
            self.space(text)
        elif text == "{":
            self.group(token)
        elif text == "}":
            raise Unreadable(token, "this } closes nothing")
        elif text in ("^", "_"):
            self.script(token, self.argument(token))
        elif text in ("↑", "↓"):
            content = self.argument(token)
            while self.stream.accept(text):
                content += self.argument(token)
            self.script(token.as_("^" if text == "↑" else "_"), content)
        elif text[0] == "\\":
            self.command(token)
        else:
            self.add(token)

    def space(self, text: str) -> None:
        r"""A space parts two letters, and a negative one makes a double letter of I\!E."""
        after = self.stream.peek()
        if after is not None and text != r"\!":
            after.spaced = True
        elif after is not None and after.text in "EPR" and self.out and self.out[-1].text == "I":
            self.stream.take()
            self.out[-1] = self.out[-1].as_(rf"\mathbb{{{after.text}}}")

    def add(self, token: Token) -> None:
        if self.out and self.out[-1].text == EMPTY:
            self.out.pop()
        if self.out and (joined := _JOINED.get((self.out[-1].text, token.text))):
            token = self.out.pop().as_(joined)
        self.out.append(token)

    def group(self, token: Token) -> None:
        inside = _visible(self.stream.until(["}"], token), self.depth)
        if [each.text for each in inside] == [","] and self.out and self.out[-1].text.isdigit():
            inside = [token.as_(FAULT, note="write a number with a decimal point and no comma")]
        if inside:
            inside[0].spaced |= token.spaced
        if inside and inside[0].text in ("^", "_"):
            self.out.append(token.as_(EMPTY))
            self.out += inside
            return
        for each in inside[:1] or [token.as_(EMPTY)]:
            self.add(each)
        self.out += inside[1:]

    def script(self, token: Token, content: list[Token]) -> None:
        if token.text == "^" and all(each.text == "'" for each in content):
            self.out += content
        elif content:
            self.out.append(token.as_(token.text, content))

    def command(self, token: Token) -> None:
        text, stream = token.text, self.stream
        if text in (r"\frac", r"\binom"):
            self.add(token.as_(text, self.argument(token), self.argument(token)))
        elif text == r"\sqrt":
            index = _visible(stream.option(token) or [], self.depth)
            self.add(token.as_(text, index, self.argument(token)))
        elif text in v.FONT_SWITCHES:
            rest = list(iter(stream.take, None))
            self.font(token.as_(v.FONT_SWITCHES[text]), _visible(rest, self.depth))
        elif text in v.FONTS or text in v.ACCENTS:
            stream.accept("*")
            self.font(token, self.argument(token))
        elif text == TEXT:
            self.text(token)
        elif text == r"\mathchoice":
            styles = [stream.argument(token) for _ in range(4)]
            self.out += _visible(styles[0], self.depth)
        elif text in (r"\intertext", r"\shortintertext"):
            stream.argument(token)
        elif text in v.SIZES or text in v.MIDDLE_SIZES or text in (r"\left", r"\right"):
            self.sized(token)
        elif text in (r"\overset", r"\stackrel", r"\underset"):
            self.annotated(token)
        elif text in (r"\underbrace", r"\overbrace"):
            self.out += self.argument(token)
            if stream.accept("_") or stream.accept("^"):
                self.argument(token)
        elif text == BEGIN:
            self.environment(token)
        elif not self.spacing(token):
            self.add(token)

    def spacing(self, token: Token) -> bool:
        """Pass over a command that only moves or colours things."""
        text, stream = token.text, self.stream
        if text in v.INVISIBLE_WITH_ARGUMENT:
            stream.accept("*")
            stream.option(token)
            stream.argument(token)
        elif text in (r"\hspace", r"\mspace"):
            stream.accept("*")
            if re.fullmatch(r"[1-9][0-9.]*(em|cm|in)|[1-9][0-9]+(mm|pt)", stream.word(token)):
                self.add(token.as_(GAP))
        elif text in (r"\kern", r"\mkern", r"\hskip", r"\mskip"):
            length = ""
            while not _LENGTH.fullmatch(length):
                length += stream.word(token)
                if len(length) > 12:
                    raise Unreadable(token, f"{text} lacks a length")
        elif text == r"\textcolor":
            stream.option(token)
            stream.argument(token)
        elif text == r"\MoveEqLeft":
            stream.option(token)
        elif text == ROW:
            stream.accept("*")
            after = stream.peek()
            if after is not None and after.text == "[" and not after.spaced:
                inside = stream.option(token) or []
                if not re.fullmatch(
                    r"[-+0-9. ]*([a-z]{2}|\\[a-z]*(skip|jot|amount))", plain(inside)
                ):
                    stream.put([after, *inside, after.as_("]")])
            self.add(token)
        else:
            return text in v.TRANSPARENT
        return True

    def font(self, token: Token, content: list[Token]) -> None:
        size = next((k for k, each in enumerate(content) if not _is_latin(each)), len(content))
        word = "".join(each.text for each in content[:size])
        if token.text == r"\mathrm" and (word in _WORDS or plain(content).endswith("a.s.")):
            self.add(token.as_(TEXT, note=plain(content)))
            return
        if token.text != r"\mathrm" or size < 2 or re.fullmatch("d[A-Za-z]", word):
            size, word = 1, content[0].text if content else " "
        rest = content[size:]
        if token.text in v.ACCENTS and any(each.text not in v.SCRIPTS for each in rest):
            self.add(token.as_(FAULT, note=f"{token.text} must stand on one letter"))
        elif size > 1 or v.is_letter(word) or (word == "1" and token.text != r"\mathrm"):
            if token.text == r"\mathrm" and word.startswith((r"\math", r"\tilde", r"\hat")):
                self.add(content[0])
            else:
                self.add(token.as_(f"{token.text}{{{word}}}"))
            self.out += rest
        elif token.text in v.ACCENTS:
            self.add(token.as_(FAULT, note=f"{token.text} must stand on a letter"))
        else:
            self.out += content

    def text(self, token: Token) -> None:
        """Words, with any formulas between dollar signs. One unknown word is a name."""
        content = self.stream.argument(token)
        words = plain(content)
        is_set_off = self.stream.ended_on_space or any(each.spaced for each in content[:1])
        if re.fullmatch("[A-Za-z]+|1", words) and words.lower() not in _WORDS and not is_set_off:
            self.font(token.as_(r"\mathbf" if words == "1" else r"\mathrm"), content)
            return
        in_formula = re.fullmatch(r"\{?(\\\w+ ?)?1.*\\.*[1lI]\}?", words) is not None  # a made-up 1
        for is_switch, run in groupby(content, lambda each: each.text in ("$", r"\(", r"\)")):
            piece = list(run)
            if is_switch:
                in_formula ^= len(piece) % 2 == 1
            elif in_formula:
                self.out += _visible(piece, self.depth)
            elif words := plain(each for each in piece if each.text not in v.INVISIBLE):
                if words in (",", ".", ";"):
                    self.add(token.as_(words))
                else:
                    self.add(token.as_(TEXT, note=words))

    def sized(self, token: Token) -> None:
        r"""A delimiter keeps `\left` or `\right` as its note, which helps to pair it."""
        if (after := self.stream.take()) is None:
            raise Unreadable(token, f"{token.text} lacks a delimiter")
        if after.text == "{":
            self.stream.put([token, *self.stream.until(["}"], after)])
            return
        text = v.SYNONYMS.get(after.text, after.text)
        text = {"<": r"\langle", ">": r"\rangle"}.get(text, text)
        if text not in _DELIMITERS:
            raise Unreadable(after, f"{after.text} cannot follow {token.text}")
        if token.text in v.MIDDLE_SIZES and text == "|":
            self.add(token.as_(r"\mid"))
        elif token.text in (r"\left", r"\right"):
            self.add(token.as_(text, note=token.text))
        elif text != ".":
            self.add(token.as_(text))

    def annotated(self, token: Token) -> None:
        remark = self.stream.argument(token)
        signs = self.argument(token)
        if len(signs) != 1 or signs[0].text not in {*v.RELATIONS, *v.OTHER_RELATIONS}:
            self.add(token.as_(FAULT, note=f"{token.text} is read only on a relation sign"))
            return
        markup = {"{", "}", TEXT, *v.FONTS, *v.FONT_SWITCHES, *v.INVISIBLE}
        words = "".join(t.text for t in remark if v.SYNONYMS.get(t.text, t.text) not in markup)
        if _IN_LAW.fullmatch(words):
            self.add(token.as_(r"\inlaw"))
        elif words.rstrip(".").lower() in ("def", r"\delta", r"\triangle"):
            self.add(token.as_(v.DEFINES))
        else:
            self.add(token.as_(signs[0].text))

    def environment(self, token: Token) -> None:
        name = token.note.rstrip("*")
        if name in ("array", "alignedat", "subarray"):
            self.stream.option(token)
            self.stream.argument(token)
        content, depth = [], 1
        while (each := self.stream.take()) is not None:
            depth += (each.text == BEGIN) - (each.text == END)
            if depth == 0:
                break
            content.append(each)
        if each is None or each.note != token.note:
            raise Unreadable(token, f"the environment {token.note} is not closed")
        if name in _ROWS and re.fullmatch(r"\[[tbc]\]", plain(content[:3])):
            content = content[3:]
        inside = _visible(content, self.depth)
        if name in _TABLES:
            table = token.as_("cases" if "cases" in name else "matrix", inside)
            table.last = each.last
            self.add(table)
        elif name in _ROWS:
            for row in inside:
                if row.text == ROW and name == "multlined":
                    row.note = SPLIT
            self.out += inside
        else:
            self.add(token.as_(FAULT, note=f"the environment {name} is not understood"))


def _is_latin(token: Token) -> bool:
    return len(token.text) == 1 and v.is_letter(token.text)
