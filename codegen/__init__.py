"""From a derived expression to checked numerical code."""

from codegen.evaluation import evaluate

__all__ = ["evaluate"]
