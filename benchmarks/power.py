"""Whether a study of the size that an empty network asks for finds a ρ of 0.5 four times in five.

A pilot without links gives the number. New studies of that size, in which each feature has one partner, give the power.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import dcent
from dcent.kinds import LEVEL, MARGINAL, SLOPE, VISIT, all_kinds
from dcent.model.results.fit import fitted_model
from dcent.model.results.power import RHO, subjects_needed
from dcent.network.follow_up import fitted_samples


@dataclass(frozen=True)
class Design:
    """Each new subject is seen at one of the `schedules`, in standardised time. Errors have variance one.

    `spread` is the SD of the logarithms of the features' `slope_sd`. With it, power is a mean over unlike pairs.
    """

    schedules: Sequence[np.ndarray]
    subjects: int
    features: int
    level_sd: float
    slope_sd: float
    shared_noise: float = 0.0
    spread: float = 0.0

    def fit(self, subjects: int, rng: np.random.Generator, linked: str | None = None) -> dcent.Fit:
        """Features 0 and 1, 2 and 3, ... have ρ = 0.5 in the `linked` network."""
        turns = np.resize(rng.permutation(len(self.schedules)), subjects).tolist()
        time = np.concatenate([self.schedules[turn] for turn in turns])
        subject = np.repeat(np.arange(subjects), [len(self.schedules[turn]) for turn in turns])

        # With two visits, a ρ is that of the measured levels or changes, noise and all.
        in_all = linked == MARGINAL.key or (linked and max(map(len, self.schedules)) == 2)

        def draw(rows: int, kind: str) -> np.ndarray:
            values = rng.standard_normal((rows, self.features))
            if in_all or linked == kind:
                values[:, 1::2] = RHO * values[:, :-1:2] + np.sqrt(1 - RHO**2) * values[:, 1::2]
            return values

        # Shared noise is itself a link in these two networks.
        shared = 0 if linked in (VISIT.key, MARGINAL.key) else self.shared_noise
        values = np.sqrt(1 - shared) * draw(len(time), VISIT.key) + np.sqrt(shared) * rng.normal(size=(len(time), 1))
        values += self.level_sd * draw(subjects, LEVEL.key)[subject]
        slope_sd = self.slope_sd * rng.lognormal(0, self.spread, self.features)
        values += slope_sd * draw(subjects, SLOPE.key)[subject] * time[:, None]
        table = pd.DataFrame(values).add_prefix("F").assign(subject=[f"S{one}" for one in subject], time=time)
        return dcent.fit(dcent.read_study(table))

    def power(self, subjects: int, kind: str, rng: np.random.Generator) -> float:
        fit = self.fit(subjects, rng, kind)
        edges = fit.edges(kind, 0, fitted_model(fit).design.centre if kind == MARGINAL.key else None, fdr=0.05)
        source, target = (edges[end].str[1:].astype(int) // 2 for end in ("source", "target"))
        return float((source == target).sum() / (self.features // 2))


def visits(count: int) -> np.ndarray:
    return (np.arange(count) - (count - 1) / 2) / np.arange(count).std()


DESIGNS = {
    "2 visits": Design([visits(2)], 30, 60, 2, 1),
    "3 visits, noisy slopes": Design([visits(3)], 60, 60, 1.5, 0.6),
    "4 visits, clear slopes": Design([visits(4)], 20, 100, 2, 1.5),
    "4 visits, 10 features": Design([visits(4)], 30, 10, 2, 1),
    "5 visits, dropout, shared noise": Design([visits(5)[:count] for count in (2, 3, 4, 5, 5)], 40, 60, 1, 0.7, 0.4),
    "4 visits, unlike features": Design([visits(4)], 40, 60, 2, 0.6, spread=0.5),
    "20 visits, 8 subjects": Design([visits(20)], 8, 100, 1, 0.4),
}


def design_like(fit: dcent.Fit) -> Design:
    """A real study's visits and size, with the variances of its median feature."""
    fitted = fitted_model(fit)
    own = fitted.estimate.first.own
    schedules = [
        (times.to_numpy() - fitted.design.centre) / fitted.design.scale
        for _, times in fitted_samples(fit).groupby("subject")["time"]
    ]
    level, slope = np.sqrt(np.median(own[:, [0, 3]] / own[:, 4:], axis=0))
    return Design(schedules, len(schedules), len(own), level, slope)


def check(design: Design, pairs: int, rng: np.random.Generator) -> Iterator[dict[str, object]]:
    """Each new study takes its size from a pilot of its own, so the power allows for the pilot's error."""
    pilots = [design.fit(design.subjects, rng) for _ in range(max(pairs // (design.features // 2), 3))]
    for kind in all_kinds(pilots[0]):
        stated = np.array([subjects_needed(pilot, kind) for pilot in pilots], dtype=float)
        reached = [design.power(int(size), kind, rng) for size in stated[np.isfinite(stated)]]
        yield {
            "network": kind,
            "stated": f"{np.median(stated):g} ({stated.min():g} to {stated.max():g})",
            "studies": len(reached),
            "power": np.mean(reached).round(2) if reached else np.nan,
        }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help="real studies, whose designs are simulated in place of the built-in")
    parser.add_argument("--pairs", type=int, default=300, help="true pairs behind each figure")
    given = parser.parse_args()
    like = {Path(path).name: design_like(dcent.fit(dcent.read_study(path))) for path in given.studies}
    for name, design in (like or DESIGNS).items():
        print(f"{name}: simulated pilots of {design.subjects} subjects and {design.features} features")
        print(pd.DataFrame(check(design, given.pairs, np.random.default_rng(0))).to_string(index=False), flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
