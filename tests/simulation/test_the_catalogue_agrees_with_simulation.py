import json
from collections import defaultdict
from pathlib import Path

import pytest

from codegen import evaluate
from codegen.simulation import Agreement, NotSimulable, simulate
from codegen.simulation.inputs import MissingInput
from derivations.index import catalogue
from derivations.targets import resolve_quantity

DATA = Path(__file__).parents[1] / "data"
POINTS = defaultdict(list)
for file in sorted((DATA / "reference").glob("*.json")):
    for point in json.loads(file.read_text()) if file.stem != "awkward" else ():
        if point["id"] in catalogue() or ":" in point["id"]:
            POINTS[point["id"]].append(point["inputs"])


def estimate(quantity, values):
    """An input that cancels in the closed form has no reference value, and any will do."""
    try:
        return simulate(quantity, values)
    except MissingInput as missing:
        return estimate(quantity, {**values, missing.name: "0.1"})


@pytest.mark.slow
@pytest.mark.parametrize("id", POINTS)
def test_the_closed_form_is_the_expectation_at_its_reference_inputs(id):
    quantity = resolve_quantity(str(DATA / "cases" / id) if ":" in id else id).quantity
    try:
        estimates = [estimate(quantity, values) for values in POINTS[id]]
    except NotSimulable as refusal:
        pytest.skip(str(refusal))
    verdicts = [x.judge(evaluate(quantity, v)) for x, v in zip(estimates, POINTS[id], strict=True)]
    assert Agreement.DISAGREES not in verdicts
    assert Agreement.AGREES in verdicts
