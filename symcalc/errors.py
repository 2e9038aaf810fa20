"""The errors that symcalc raises on purpose."""


class SymcalcError(Exception):
    """Something the user can mend. The command line prints it without a traceback."""


class ModelError(SymcalcError):
    """A declaration or a term is badly formed, or contradicts the model."""


class Refusal(SymcalcError):
    """A rule does not apply. `needs` is the hypothesis that would let it, if one is known."""

    def __init__(self, reason: str = "", *, needs: object = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.needs = needs

    def __str__(self) -> str:
        parts = [self.reason, "" if self.needs is None else f"needs {self.needs}"]
        return ": ".join(part for part in parts if part)
