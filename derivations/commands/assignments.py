"""The `name=value` arguments of a command."""

from __future__ import annotations

from collections.abc import Iterable

from symcalc.errors import SymcalcError


def assignments(arguments: Iterable[str]) -> dict[str, str]:
    """The text of each value, by name."""
    values: dict[str, str] = {}
    for argument in arguments:
        name, _, value = (part.strip() for part in argument.partition("="))
        if not name or not value:
            raise SymcalcError(
                f"cannot read '{argument}': write name=value, in quotes if it has spaces"
            )
        if name in values:
            raise SymcalcError(f"the input {name} is given twice")
        values[name] = value
    return values
