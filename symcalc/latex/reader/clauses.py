"""Cut one row of a display into clauses: relations, restrictions and remarks."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from enum import Enum, auto

from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Tokens, texts, unexpected
from symcalc.latex.reader.tokens import Token, Unreadable

SIGNS = {*v.RELATIONS, v.DEFINES, *v.OTHER_RELATIONS}
OPERATORS = {"+", "-", r"\times", r"\cdot", "/", r"\wedge", r"\vee", "*"}
GAPS = ("&", v.GAP)
_ALMOST_SURELY = re.compile(r"-* ?\(?(P-)?(a\. ?s\.?|p\. ?s\.?|almost surely)\)?[,.]? ?")
_REMARK = re.compile(r"\(?(by|since|because|using|from|as|see|cf)\b.*|\(.*")
_NO_REMARK = re.compile(
    r"\b(if|on|for|when|whenever|where|under|provided|unless|assuming|given|law|distribution|not"
    r"|false|wrong|approx\w*|up to|otherwise|only|with|as)\b"
)
_CONDITION = re.compile(r"(for|if|when|whenever|provided|on)( (all|every|each|any|that|the \w+))?")
_JOINING = {"", "and", "and so", "so", "hence", "thus", "therefore", "while", "so that", "also"}


class Role(Enum):
    CLAIM = auto()
    DEFINITION = auto()
    CONDITION = auto()


@dataclass
class Clause:
    """`is_closed` says that punctuation follows. `in_column` says that an & set it apart."""

    role: Role = Role.CLAIM
    tokens: Tokens = field(default_factory=list)
    has_sign: bool = False
    is_closed: bool = False
    is_apart: bool = False
    in_column: bool = False


def clauses(row: Tokens) -> list[Clause]:
    """The clauses of a row that are not empty."""
    row = _without_remarks(row)
    found, signs = [Clause()], _next_signs(row)
    for k, token in enumerate(row):
        last = found[-1]
        if token.text in v.IMPLICATIONS:
            raise Unreadable(token, "an implication is not read: assume its premise instead")
        if token.text in GAPS:
            last.is_apart |= not last.tokens
            if last.tokens and texts(row[k + 1 : k + 2]) not in (["&"], [v.GAP], []):
                _cross_gap(found, row, k, signs[k])
        elif (role := _separator(row, k, last)) is not None:
            last.is_closed = True
            if not last.tokens and role is Role.CLAIM:
                continue
            found.append(Clause(role))
        else:
            last.tokens.append(token)
            last.has_sign |= token.text in SIGNS
    found = [clause for clause in found if clause.tokens]
    for k, clause in enumerate(found):
        _settle_role(clause, found[:k], found[k + 1 :])
    return found


def _next_signs(row: Tokens) -> list[int | None]:
    """For each place, that of the next relation sign before any punctuation or words."""
    places: list[int | None] = [None]
    for k in reversed(range(len(row))):
        is_stop = row[k].text in (",", ";", v.TEXT)
        places.append(k if row[k].text in SIGNS else None if is_stop else places[-1])
    return places[::-1]


def _separator(row: Tokens, k: int, last: Clause) -> Role | None:
    """The role of what follows, if the token separates clauses."""
    token = row[k]
    after = row[k + 1] if k + 1 < len(row) else None
    if token.text == "." and after is not None and after.text.isdigit():
        return None
    if token.text in (",", ";", ".") or (token.text == ":" and last.role is Role.CONDITION):
        return Role.CLAIM
    if token.text == r"\forall":
        return Role.CONDITION
    if token.text != v.TEXT:
        return None
    words = token.note.lower().strip(" ,.;")
    if words in _JOINING:
        return Role.CLAIM
    if words in ("where", "with"):
        return Role.DEFINITION
    return Role.CONDITION if _CONDITION.fullmatch(words) else None


def _cross_gap(found: list[Clause], row: Tokens, k: int, sign: int | None) -> None:
    """Decide whether a wide space or a column mark parts two relations."""
    last, after = found[-1], row[k + 1]
    joins = {*SIGNS, *OPERATORS, r"\forall", v.TEXT, ",", ".", ";"} - {"-"}
    if after.text in joins or last.tokens[-1].text in {*SIGNS, *OPERATORS}:
        return
    is_aside = after.text == "()" and bool(SIGNS & set(texts(after.parts[0])))
    is_column = row[k].text == "&"
    if (last.has_sign or last.role is Role.CONDITION) and (sign is not None or is_aside):
        if after.text != "-" or (is_column and sign is not None and row[sign - 1].text == "&"):
            found.append(Clause(is_apart=True, in_column=is_column and sign is not None))
            return
    elif after.text in ("-", "d", r"\mathrm{d}") or (is_column and not last.has_sign):
        return
    last.tokens.append(after.as_(v.FAULT, note="it is not clear whether the formula goes on here"))


def _settle_role(clause: Clause, before: list[Clause], after: list[Clause]) -> None:
    """Find the conditions that no word announces."""
    signs = texts(clause.tokens)
    if signs == ["()"] and before and SIGNS & set(texts(clause.tokens[0].parts[0])):
        clause.role, clause.tokens = Role.CONDITION, clause.tokens[0].parts[0]
    if clause.role is not Role.CLAIM or not before:
        return
    if r"\in" in signs:
        clause.role = Role.CONDITION
    elif before[-1].role is Role.DEFINITION:
        clause.role = Role.DEFINITION
    elif before[-1].role is Role.CONDITION:
        is_first = all(each.role is Role.CONDITION for each in before)
        if (after and after[0].role is Role.CONDITION) or (is_first and not after):
            return
        if "=" not in signs:
            clause.role = Role.CONDITION
        elif not is_first and not clause.is_apart:
            raise Unreadable(clause.tokens[0], "this may be a claim or a part of the condition")


def _without_remarks(row: Tokens) -> Tokens:
    kept: Tokens = []
    for k, token in enumerate(row):
        spelled = "".join(texts(row[k : k + 4])) if token.text == "a" else ""
        if spelled == "a.s." or (spelled == "a.s" and k + 3 == len(row)):
            words = [token.as_(v.TEXT, note="a.s."), *row[k + 4 :]]
            return _without_remarks([*kept, *words])
        if token.text == v.TEXT and (found := _ALMOST_SURELY.match(token.note)):
            _drop_measure(kept, token)
            kept.append(token.as_(v.TEXT, note=token.note[found.end() :]))
        elif _is_remark(row, k):
            return kept
        else:
            kept.append(token)
    return kept


def _drop_measure(kept: Tokens, words: Token) -> None:
    """Remove the P of 'P-a.s.'. Under another measure the claim would be another one."""
    hyphen = texts(kept[-1:]) == ["-"]
    if hyphen:
        kept.pop()
    last = kept[-1].text if kept else ""
    if (last != "P" and v.without_font(last) == "P") or (
        last == "P" and (hyphen or "-" in words.note)
    ):
        kept.pop()
    elif hyphen or words.note.startswith("-"):
        raise unexpected(words)


def _is_remark(row: Tokens, k: int) -> bool:
    """Whether a justification starts here. It runs to the end of the row."""
    token = row[k]
    inside = token.parts[0] if token.text in ("()", "[]") else [token]
    is_apart = k > 0 and row[k - 1].text in GAPS
    if not inside or (k > 0 and row[k - 1].text in {*SIGNS, *OPERATORS}):
        return False
    if token.text in (r"\eqno", r"\leqno"):
        return True
    if inside[0].text in (r"\eqref", r"\ref", r"\because"):
        return is_apart
    if inside[0].text != v.TEXT:
        is_word = len(inside[0].text) > len(r"\mathrm{ab}") and inside[0].text.startswith(
            r"\mathrm"
        )
        return is_word and len(inside) == 1 and texts(row[k - 2 : k]) == ["&", "&"]
    words = inside[0].note.lower()
    if re.match(r"\(?(by|since|because|using)\b", words):
        return True
    if _NO_REMARK.search(words) or words.strip(" ,.;") in _JOINING:
        return False
    is_last = all(each.text in (*GAPS, ".", ",") for each in row[k + 1 :])
    return is_last and (
        bool(_REMARK.match(words)) or inside[0] is not token or row[k - 1].text == "&"
    )
