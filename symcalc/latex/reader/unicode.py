"""Unicode mathematics, spelled as the commands that it stands for."""

from __future__ import annotations

import re
import unicodedata
from functools import cache

_PAIRS = r"""
≤ \le ⩽ \le ≦ \le ≥ \ge ⩾ \ge ≧ \ge ≠ \ne ≡ \equiv ≈ \approx ∼ \sim ≔ \coloneqq ∈ \in ∉ \notin
− - – - ‐ - ‑ - × \times · \cdot ⋅ \cdot ∙ \bullet • \bullet ∗ * ÷ \div ⁄ / ∕ / ± \pm ∞ \infty
∫ \int ∑ \sum ∏ \prod ∂ \partial √ \sqrt ∧ \wedge ∨ \vee ∩ \cap ∪ \cup ⊃ \supset ⊇ \supset
⊂ \subset ⊆ \subset ∣ \mid ⟨ \langle ⟩ \rangle 〈 \langle 〉 \rangle ′ ' ’ ' ″ '' ∀ \forall
↦ \mapsto → \to ⇒ \Rightarrow ⇔ \iff ∆ \Delta µ \mu ℓ \ell ϵ \epsilon ε \varepsilon ϕ \phi
φ \varphi ϑ \vartheta ϱ \varrho ς \varsigma ϖ \varpi λ \lambda Λ \Lambda … \dots ⅆ \mathrm{d}
½ \frac12 ¼ \frac14 ¾ \frac34 ⅓ \frac13 ⅔ \frac23
""".split()  # noqa: SIM905
_SIGNS = dict(zip(_PAIRS[::2], _PAIRS[1::2], strict=True))
_FONTS = {"DOUBLE-STRUCK": r"\mathbb", "SCRIPT": r"\mathcal", "BOLD": r"\mathbf"}


@cache
def spelled(character: str) -> tuple[str, ...]:
    """The tokens that mean the same. A raised or lowered character is marked by ↑ or ↓."""
    return tuple(re.findall(r"\\[A-Za-z]+|.", _spelling(character)))


def _spelling(character: str) -> str:
    if character in _SIGNS or len(character) > 1:
        return _SIGNS.get(character, character)
    name = unicodedata.name(character, "")
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER ([A-Z]+)", name):
        return "\\" + (greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize())
    kind = unicodedata.decomposition(character).partition(" ")[0]
    if kind not in ("<font>", "<super>", "<sub>"):
        return character
    base = _spelling(unicodedata.normalize("NFKC", character)[0])
    if kind != "<font>":
        return ("↑" if kind == "<super>" else "↓") + base
    return next((f"{font}{{{base}}}" for word, font in _FONTS.items() if word in name), base)
