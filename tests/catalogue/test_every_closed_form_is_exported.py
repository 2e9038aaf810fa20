"""An export checks each function against its formula, and refuses one that differs."""

import pytest

from codegen.exporting import export
from codegen.formula import formula_of
from codegen.source import load
from derivations.index import catalogue
from derivations.targets import resolve


@pytest.mark.slow
@pytest.mark.parametrize("area", sorted({id.partition(".")[0] for id in catalogue()}))
def test_area(area):
    for result in (x for x in resolve(area) if x.quantity):
        module = load(export([formula_of(result.quantity, "price", result.title, result.source)]))
        assert module["__all__"] == ["price", "price_mp"], result.id
