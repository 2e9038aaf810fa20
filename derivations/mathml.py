"""Formulas as MathML that a browser shows with no script, and in which text stays text."""

from __future__ import annotations

import html
import re
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from symcalc.latex.printer.layout import finished

_ATTRIBUTES = re.compile(
    "accent|columnalign|displaystyle|fence|form|linethickness|mathvariant|m(in|ax)size|"
    "scriptlevel|stretchy|width|[lr]space"
)
# The converter leaves these commands as they are after \bigl and its like.
_FENCES = {
    r"\langle": "⟨",
    r"\rangle": "⟩",
    r"\lvert": "|",
    r"\rvert": "|",
    r"\lfloor": "⌊",
    r"\rfloor": "⌋",
    r"\lceil": "⌈",
    r"\rceil": "⌉",
}


def mathml(formula: str, *, display: bool = False) -> str:
    """A formula of the printer's. One that the converter cannot take is shown as its source."""
    formula = finished(formula)
    try:
        root = convert_to_element(formula)
    except Exception:  # the converter's errors have no common base class
        return f"<code>{html.escape(formula)}</code>"
    style = ' displaystyle="true"' if display else ""
    return f"<math{style}>{''.join(map(_markup, root))}</math>"


def sentence_html(sentence: str) -> str:
    """Text with formulas between dollar signs."""
    parts = re.split(r"(?<!\\)\$", sentence.replace(r"\`a", "à"))
    return "".join(mathml(x) if k % 2 else html.escape(x) for k, x in enumerate(parts))


def _markup(element: Element) -> str:
    """The converter's own writer does not escape text, and passes links through."""
    text = html.unescape(element.text or "")
    text = _FENCES.get(text, text)
    attributes = {k: v for k, v in element.attrib.items() if _ATTRIBUTES.fullmatch(k)}
    if text == "1" and attributes.get("mathvariant") == "bold":
        text = "𝟏"
    if element.tag == "mo" and text in ("|", "/") and "minsize" not in attributes:
        attributes |= {"stretchy": "false", "lspace": "0", "rspace": "0"}
    if element.tag == "mi" and text in ("ln", "exp"):
        attributes["style"] = "padding: 0 .15em"
    if "minsize" in attributes:
        attributes["symmetric"] = "true"
    shown = "".join(f' {name}="{html.escape(value)}"' for name, value in attributes.items())
    inside = html.escape(text) + "".join(map(_markup, element))
    return f"<{element.tag}{shown}>{inside}</{element.tag}>"
