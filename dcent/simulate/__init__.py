"""Simulated studies with a known truth, and the embedded example."""

from dcent.simulate.example import example_simulation, example_study
from dcent.simulate.reference import EXAMPLE_REFERENCE_NAME, example_reference
from dcent.simulate.simulation import Simulation, simulate
from dcent.simulate.structures import STRUCTURES
from dcent.simulate.truth import GeneralTruth, MixedTruth, Truth

__all__ = [
    "EXAMPLE_REFERENCE_NAME",
    "STRUCTURES",
    "GeneralTruth",
    "MixedTruth",
    "Simulation",
    "Truth",
    "example_reference",
    "example_simulation",
    "example_study",
    "simulate",
]
