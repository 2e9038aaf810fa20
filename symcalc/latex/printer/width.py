"""How wide TeX sets a formula, estimated from above, in points of a 10pt Computer Modern."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
RELATION = re.compile(r"[=<>]|\\(?:leq?|geq?|neq?|mid|in|supset|mapsto)")
_OPERATOR = re.compile(r"[-+]|\\(?:wedge|vee|times|cdot|cup)")
_WORD = re.compile(r"\\(?:ln|exp|max|min|(?:arc)?(?:sin|cos|tan|cot)h?)")
_INVISIBLE = re.compile(
    r"\\(?:math(?:rm|bf|it)|text|operatorname|(?:wide)?(?:tilde|hat)|bar|overline|left|right|!)"
)
_GROUPS = {
    2.8: r". , ; | ' \,",
    3.9: r"( ) [ ] i j l \langle \rangle \ell \iota",
    4.8: r"t c s e b \{ \} \epsilon \varepsilon",
    5.2: r"0 1 2 3 4 5 6 7 8 9 / * r d o q p z g v \delta \theta \xi \rho \zeta",
    6.2: r"a f h k n u x y I \beta \gamma \eta \kappa \lambda \mu \nu \pi \sigma \tau \partial",
    7.2: r"w J L S T \alpha \phi \varphi \chi \psi \omega \Gamma \Lambda \Phi",
    8.3: r"A B C E F G O P Q R U V Y Z",
    10.9: r"M W \infty \quad",
    8.4: r"\sqrt",
    11.7: r"\int",
    16.2: r"\sum \prod",
    20.0: r"\qquad",
    1.0: r"\bigl \bigr \bigm \big \mathcal \mathbb",
    2.2: r"\Bigl \Bigr \Bigm \Big",
    3.6: r"\biggl \biggr \biggm \bigg",
}
_WIDTHS = {token: size for size, tokens in _GROUPS.items() for token in tokens.split()}
_WIDEST_LETTER = 9.2
_SCALES = (1.0, 0.82, 0.71)


@lru_cache(1 << 12)
def width(formula: str) -> float:
    """The natural width of a formula in display style."""
    return _list(iter(TOKEN.findall(formula)), 0)


def _list(tokens: Iterator[str], depth: int) -> float:
    """The width up to the closing brace, `depth` levels down in scripts."""
    total, script, previous = 0.0, 0.0, ""
    for token in tokens:
        if token == "}":
            break
        if token in ("_", "^"):
            size = _item(next(tokens, ""), tokens, min(depth + 1, 2)) + 0.5
            total += max(size - script, 0.0)
            script = 0.0 if script else size
            continue
        total += _item(token, tokens, depth)
        if depth == 0:
            total += _space_around(token, previous)
        script, previous = 0.0, token
    return total


def _space_around(token: str, previous: str) -> float:
    if RELATION.fullmatch(token):
        return 5.6
    if _OPERATOR.fullmatch(token) and previous not in ("", "(", "["):
        return 4.5
    return 1.7 if token in (",", r"\int", r"\sum", r"\prod") else 0.0


def _item(token: str, tokens: Iterator[str], depth: int) -> float:
    if token == "{":
        return _list(tokens, depth)
    if token in (r"\frac", r"\tfrac"):
        inner = min(depth + 1, 2) if depth or token == r"\tfrac" else 0
        return 2.4 + max(_item(next(tokens, ""), tokens, inner) for _ in range(2))
    if _INVISIBLE.fullmatch(token):
        return 0.0
    if _WORD.fullmatch(token):
        return (5.0 * len(token[1:]) + 3.4) * _SCALES[depth]
    if RELATION.fullmatch(token) or _OPERATOR.fullmatch(token):
        return 7.8 * _SCALES[depth]
    return _WIDTHS.get(token, _WIDEST_LETTER) * _SCALES[depth]
