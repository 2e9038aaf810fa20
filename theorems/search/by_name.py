"""The rules under the names by which a paper can ask for them."""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache
from itertools import chain

import theorems.rules
from symcalc.kernel.rules import Rule
from theorems.search.strategy import BARRIERS, STAGES


@cache
def rules_by_name() -> dict[str, Rule]:
    """Those that take a solver come with the one that the search gives them."""
    modules = pkgutil.iter_modules(theorems.rules.__path__, "theorems.rules.")
    values = (x for each in modules for x in vars(importlib.import_module(each.name)).values())
    cited = (x for x in values if isinstance(x, Rule))
    return {str(x.choice.of): x for x in chain(cited, *STAGES, *BARRIERS)}
