r"""The two spellings of a name: LaTeX for display, and an identifier for inputs.

A name is kept as its author gave it: `lam0`, `sigma_1` or `\hat{\lambda}_0`.
"""

from __future__ import annotations

import keyword
import re

_LOWER = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa varkappa lambda "
    "mu nu xi pi varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega ell"
)
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = frozenset(f"{_LOWER} {_UPPER}".split())
_DECORATIONS = {
    "tilde": r"\tilde{%s}",
    "hat": r"\hat{%s}",
    "bar": r"\bar{%s}",
    "star": "%s^{*}",
}


def latex_name(name: str) -> str:
    r"""`lam0` is `\lambda_{0}` and `B_tilde` is `\tilde{B}`. LaTeX stays as it is."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        return name
    head, *parts = re.findall(r"[A-Za-z]+|[0-9]+", name)
    shown = _word(head)
    for part in parts:
        if part in _DECORATIONS:
            shown = _DECORATIONS[part] % shown
    below = [part if part.isdigit() else _word(part) for part in parts if part not in _DECORATIONS]
    if not below:
        return shown
    return f"{shown}_{{{('' if all(map(str.isdigit, below)) else ',').join(below)}}}"


def identifier(name: str) -> str:
    r"""`\lambda` is `lam`, `S_{0}` is `S_0` and `\hat{\sigma}` is `sigma_hat`."""
    text = re.sub(r"\\(?:math[a-z]+|text[a-z]*|operatorname|boldsymbol|rm|bf|cal)\b", "", name)
    text = re.sub(r"\\(?:wide)?(tilde|hat|bar|check|dot)\s*\{([^{}]*)\}", r"\2_\1", text)
    for sign, word in ("*", "star"), ("'", "prime"), ("+", "plus"), ("-", "minus"):
        text = text.replace(sign, f"_{word}")
    words = re.findall(r"[A-Za-z0-9]+", text)
    result = "_".join("lam" if word == "lambda" else word for word in words) or "x"
    if result[0].isdigit():
        result = f"x_{result}"
    return f"{result}_" if keyword.iskeyword(result) else result


def _word(word: str) -> str:
    word = "lambda" if word == "lam" else word
    if word in GREEK:
        return f"\\{word}"
    return word if len(word) == 1 else rf"\mathrm{{{word}}}"
