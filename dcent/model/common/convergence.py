"""The paper's stopping rule, and the record of a fit's convergence."""

from dataclasses import dataclass, field

import numpy as np

from dcent.model.algebra.arrays import Floats
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings


@dataclass(frozen=True)
class Convergence:
    """How a fit ended. `history` holds the relative change at each iteration; `adjusted` takes a single step."""

    converged: bool = True
    iterations: int = 1
    history: tuple[float, ...] = field(default=(), repr=False)
    seconds: float = 0.0
    unconverged_features: tuple[str, ...] = ()


class Iterations:
    """Counts iterations until the summed relative change is under the tolerance twice running."""

    def __init__(self, settings: Settings, runner: Runner) -> None:
        # When it will settle cannot be foretold from the changes so far, so the bar runs to the limit.
        self.settings, self.runner = settings, runner.part(f"{runner.stage}, which may settle sooner", 0, 1)
        self.history: list[float] = []

    @property
    def converged(self) -> bool:
        return len(self.history) > 1 and max(self.history[-2:]) < self.settings.tolerance

    @property
    def finished(self) -> bool:
        return self.converged or len(self.history) >= self.settings.max_iterations

    @property
    def inner_tolerance(self) -> float:
        """How exactly a step within an iteration needs solving: more so as the iteration settles."""
        return max(min(self.history, default=1.0), self.settings.tolerance) / 100

    def record(self, *changes: tuple[Floats, Floats]) -> None:
        """Take (before, after) for each quantity. Sizes under one, a feature's variance, count as one."""
        self.history.append(sum(float(np.linalg.norm(b - a)) / max(float(np.linalg.norm(a)), 1) for a, b in changes))
        self.runner.report(1.0 if self.finished else len(self.history) / self.settings.max_iterations)


def summarise(*loops: Iterations) -> Convergence:
    history = tuple(change for loop in loops for change in loop.history)
    return Convergence(all(loop.converged for loop in loops), len(history), history)
