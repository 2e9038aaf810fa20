"""The many spellings of each sign, and which tokens are letters."""

from __future__ import annotations

import re
from functools import lru_cache

from symcalc.terms.names import GREEK


def commands(names: str) -> frozenset[str]:
    return frozenset(f"\\{name}" for name in names.split())


def _spellings(table: dict[str, str]) -> dict[str, str]:
    return {other: usual for usual, others in table.items() for other in commands(others)}


RELATIONS = {"=": "=", "<": "<", ">": ">", r"\le": "<=", r"\ge": ">=", r"\ne": "!="}
DEFINES = ":="
OTHER_RELATIONS = commands(
    "approx sim simeq cong propto asymp to in notin ll gg lesssim gtrsim subset supset perp inlaw"
)
IMPLICATIONS = commands("Rightarrow Leftarrow iff")
TEXT, FAULT, GAP, ROW, EMPTY, EVALUATE = r"\text", "fault", r"\quad", "\\\\", "empty", "evaluate"
SCRIPTS = frozenset("^_'")

SYNONYMS = _spellings(
    {
        r"\le": "leq leqslant leqq",
        r"\ge": "geq geqslant geqq",
        r"\ne": "neq",
        "<": "lt",
        ">": "gt",
        "=": "equiv",
        DEFINES: "coloneqq coloneq triangleq doteq eqqcolon",
        ":": "colon",
        "|": "vert",
        "*": "ast star",
        "'": "prime",
        "/": "slash",
        r"\left": "mleft",
        r"\right": "mright",
        "[": "lbrack",
        "]": "rbrack",
        "(": "lparen",
        ")": "rparen",
        r"\{": "lbrace",
        r"\}": "rbrace",
        r"\cdot": "cdotp centerdot",
        r"\wedge": "land",
        r"\vee": "lor",
        r"\frac": "dfrac tfrac cfrac nicefrac sfrac",
        r"\binom": "dbinom tbinom",
        r"\int": "intop smallint",
        r"\supset": "supseteq",
        r"\subset": "subseteq",
        r"\to": "rightarrow longrightarrow xrightarrow uparrow downarrow",
        r"\mapsto": "longmapsto",
        r"\Rightarrow": "implies Longrightarrow",
        r"\Leftarrow": "impliedby Longleftarrow",
        r"\iff": "Leftrightarrow Longleftrightarrow",
        r"\tilde": "widetilde",
        r"\hat": "widehat",
        r"\bar": "overline widebar",
        r"\check": "widecheck",
        r"\mathcal": "mathscr EuScript",
        r"\mathbb": "mathbbm mathds Bbb mathbbold",
        r"\mathbf": "boldsymbol bm pmb symbf",
        r"\mathrm": "mathsf mathtt mathit operatorname mathup",
        r"\mathrm{\pi}": "uppi",
        TEXT: "mbox hbox textrm textit textnormal textup textsf textbf textsc emph",
        GAP: "qquad hfill",
        ROW: "cr newline",
        **{f"\\{name}": f"var{name}" for name in GREEK if name[0].isupper()},
    }
)
FONTS = commands("mathcal mathbb mathbf mathfrak mathrm")
FONT_SWITCHES = _spellings({r"\mathrm": "rm sf it tt", r"\mathbf": "bf", r"\mathcal": "cal scr"})
ACCENTS = commands("tilde hat bar check dot ddot breve acute grave underline vec mathring")
SIZES = frozenset(
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")
)
MIDDLE_SIZES = commands("middle bigm Bigm biggm Biggm")
INVISIBLE = commands(
    ", ; : ! > / displaystyle textstyle scriptstyle scriptscriptstyle limits nolimits thinspace "
    "medspace thickspace negthinspace negmedspace negthickspace enspace enskip space relax par "
    "nonscript allowbreak nobreak displaybreak qedhere qed mathstrut strut xspace "
    "protect small footnotesize "
    "scriptsize normalsize large Large begingroup endgroup hline nonumber notag boldmath"
) | {"\\ ", "\\\t", "\\", "~"}
INVISIBLE_WITH_ARGUMENT = commands(
    "vspace phantom hphantom vphantom color label tag noalign index footnote"
)
TRANSPARENT = commands(
    "ensuremath boxed Aboxed mathop mathrel mathbin mathord mathopen mathclose mathinner smash "
    "mathclap mathllap mathrlap lefteqn shoveleft shoveright substack mathnormal"
)
BRACKETS = {
    "()": ("(", ")"),
    "[]": ("[", "]"),
    "(]": ("(", "]"),
    "[)": ("[", ")"),
    "{}": (r"\{", r"\}"),
    "<>": (r"\langle", r"\rangle"),
    "||": (r"\lvert", r"\rvert"),
    "floor": (r"\lfloor", r"\rfloor"),
    "ceiling": (r"\lceil", r"\rceil"),
}
GROUPS = frozenset({"()", "[]", "{}"})


@lru_cache(1 << 12)
def is_letter(text: str) -> bool:
    """Whether a token can start a name. Layout joins fonts and accents to their letter."""
    if len(text) == 1:
        return text.isascii() and text.isalpha()
    return text[:1] == "\\" and (text[1:] in GREEK or (len(text) > 2 and text[-1] == "}"))


@lru_cache(1 << 12)
def without_font(text: str) -> str:
    r"""`\tilde{\mathcal{G}}` is `\tilde{G}`."""
    while found := re.fullmatch(r"(.*)\\math[a-z]+\{(.*)\}", text):
        text = found[1] + found[2]
    return text
