"""Each closed form with reference inputs is compared with simulation, or listed with a reason."""

import json
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import pytest

from codegen import evaluate
from codegen.simulation import Agreement, NotSimulable, simulate
from codegen.simulation.inputs import MissingInput
from derivations.index import catalogue
from derivations.targets import resolve_quantity
from tests.simulation.not_simulated import NOT_SIMULATED
from tests.simulation.special_cases import SPECIAL_CASES

PATHS = 40_000
DATA = Path(__file__).parents[1] / "data"
POINTS = defaultdict(list)
for file in sorted((DATA / "reference").glob("*.json")):
    for point in json.loads(file.read_text()) if file.stem != "awkward" else ():
        if point["id"] in catalogue() or ":" in point["id"]:
            POINTS[point["id"]].append(point["inputs"])


def quantity_of(id):
    return resolve_quantity(str(DATA / "cases" / id) if ":" in id else id).quantity


def estimate(quantity, values):
    """An input that cancels in the closed form has no reference value, and any will do."""
    try:
        return simulate(quantity, values, paths=PATHS)
    except MissingInput as missing:
        return estimate(quantity, {**values, missing.name: "0.1"})


@pytest.mark.slow
@pytest.mark.parametrize("id", [id for id in POINTS if id not in NOT_SIMULATED])
def test_the_closed_form_is_the_expectation_at_its_reference_inputs(id):
    quantity = special = quantity_of(id)
    if id in SPECIAL_CASES:
        special = replace(quantity, model=quantity.model.assuming())
        SPECIAL_CASES[id](special.model)
    verdicts = [estimate(special, x).judge(evaluate(quantity, x)) for x in POINTS[id]]
    assert Agreement.DISAGREES not in verdicts
    assert Agreement.AGREES in verdicts


@pytest.mark.slow
@pytest.mark.parametrize("id", NOT_SIMULATED)
def test_an_exception_is_refused_for_its_cause(id):
    with pytest.raises(NotSimulable, match=NOT_SIMULATED[id][0]):
        estimate(quantity_of(id), POINTS[id][0])


def test_the_lists_name_results_with_reference_inputs():
    assert {*NOT_SIMULATED, *SPECIAL_CASES} <= set(POINTS)
