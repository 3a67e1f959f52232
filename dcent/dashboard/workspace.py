"""Everything that one visitor has: their study, settings, fit and running jobs."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from dcent.dashboard.memo import Memo
from dcent.dashboard.worker import Job, Progress
from dcent.model import Fit, Settings
from dcent.network import ReferenceFilter, Selection
from dcent.study.prepare import Preparation, prepare
from dcent.study.study import Study

if TYPE_CHECKING:
    from dcent.network import Reference

FIT_JOB = "fit"


@dataclass(frozen=True)
class Recipe:
    """What a fit is made from."""

    study: Study
    preparation: Preparation
    covariates: tuple[str, ...]
    settings: Settings


@dataclass(eq=False)
class Workspace:
    """One visitor's work. Pages assign to the plain fields; the study and the fit change through the methods.

    Attributes:
        study: as it was read.
        prepared: the study after `preparation`.
        fit: the last fit that finished. It may be of earlier data: see `stale`, and draw from `fit.study`.
        view: display settings that are saved with the analysis, as plain JSON values.
        memo: results derived from the study or the fit; emptied when either changes.
        edition: goes up when the study is replaced. In a widget's key, it resets the widget.
    """

    study: Study | None = None
    preparation: Preparation = field(default_factory=Preparation)
    prepared: Study | None = None
    covariates: tuple[str, ...] = ()
    settings: Settings = field(default_factory=Settings)
    fit: Fit | None = None
    fitted_recipe: Recipe | None = None
    selection: Selection = field(default_factory=Selection)
    reference: Reference | None = None
    reference_filter: ReferenceFilter = field(default_factory=ReferenceFilter)
    view: dict[str, Any] = field(default_factory=dict)
    memo: Memo = field(default_factory=Memo)
    jobs: dict[str, Job] = field(default_factory=dict)
    edition: int = 0

    @property
    def recipe(self) -> Recipe | None:
        """What a fit would be made from now."""
        return None if self.study is None else Recipe(self.study, self.preparation, self.covariates, self.settings)

    @property
    def stale(self) -> str | None:
        """Why the fit no longer matches the data and the settings, as a sentence."""
        now, then = self.recipe, self.fitted_recipe
        if now is None or then is None or now == then:
            return None
        if now.study is not then.study:
            return "The data have changed since the model was fitted."
        if now.preparation != then.preparation:
            return "The transform or the filters have changed since the model was fitted."
        return "The model's settings have changed since it was fitted."

    @property
    def has_work(self) -> bool:
        """Whether leaving would lose something that one click cannot bring back."""
        studies = [self.study, self.fit.study if self.fit else None]
        return FIT_JOB in self.jobs or any(study is not None and not study.simulated for study in studies)

    def set_study(self, study: Study) -> None:
        """Start on a new study. The earlier fit stays until another replaces it."""
        self.study = self.prepared = study
        self.preparation = Preparation()
        self.covariates = study.covariates
        self.settings = Settings(algorithm=self.settings.algorithm)
        self.memo = Memo()
        self.edition += 1

    def set_preparation(self, preparation: Preparation) -> None:
        """Prepare the study. After an InputError the earlier preparation stands."""
        if self.study is not None and preparation != self.preparation:
            self.prepared = self.study if preparation == Preparation() else prepare(self.study, preparation)
            self.preparation = preparation

    def set_fit(self, fit: Fit, recipe: Recipe | None) -> None:
        """Replace the fit, and drop what was derived from the earlier one."""
        # A reference holds only the links among the features that it was read for.
        if self.fit is not None and not set(fit.study.features) <= set(self.fit.study.features):
            self.reference = None
        if not fit.has_tests and self.selection.fdr is not None:
            self.selection = Selection(self.selection.cutoff or Selection().cutoff)
        self.cancel(*self.jobs)
        self.fit, self.fitted_recipe, self.memo = fit, recipe, Memo()

    def open_fit(self, fit: Fit) -> None:
        """Take over a finished fit with its study and its settings."""
        self.set_study(fit.study)
        self.settings = fit.settings
        self.set_fit(fit, self.recipe)

    def start(self, name: str, work: Callable[[Progress], Any], key: Hashable = None) -> Job:
        """Run work in the background, in place of any job of that name."""
        self.cancel(name)
        job = self.jobs[name] = Job(work, key)
        return job

    def cancel(self, *names: str) -> None:
        for name in names:
            if job := self.jobs.pop(name, None):
                job.cancel()

    def release(self) -> None:
        """Stop every job and let go of all data."""
        self.cancel(*self.jobs)
        vars(self).update(vars(Workspace(edition=self.edition + 1)))
