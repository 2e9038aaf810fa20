"""Monte Carlo estimates of a closed form's defining expectation, from the declarations alone."""

from codegen.simulation.estimate import Agreement, Estimate, simulate
from codegen.simulation.laws import NotSimulable

__all__ = ["Agreement", "Estimate", "NotSimulable", "simulate"]
