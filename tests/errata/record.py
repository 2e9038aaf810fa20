"""The form of an erratum. Each other module here lists some in `ERRATA`."""

from collections.abc import Callable
from dataclasses import dataclass

BJR = "Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk"
JEANBLANC = "Jeanblanc, Enlargements of Filtrations with Finance in view"
BACK = "Back, Incomplete and Asymmetric Information in Asset Pricing Theory"
HIPP = "Hipp, Stochastic Control with Application in Insurance"
OKHRATI = "Okhrati, Credit Risk Modeling under Jump Processes"
PENG = "Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures"


@dataclass(frozen=True)
class Erratum:
    """`build(model)` declares the setting and returns the printed and the correct statement.

    `refuted` says that the checker finds a witness against the printed one. `scan` marks a slip
    small enough to come from the scan of the text.
    """

    entry: str
    text: str
    place: str
    build: Callable
    refuted: bool = True
    scan: bool = False


def erratum(errata, entry, text, place, **marks):
    """Enter the decorated function in a list. Its docstring says what is wrong."""

    def enter(build):
        errata.append(Erratum(entry, text, place, build, **marks))
        return build

    return enter
