"""Everything that one visitor has: their study, settings, fit and running jobs."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from dcent.dashboard.session.background import Job, Progress
from dcent.dashboard.session.inputs import USUAL_SETTINGS, Inputs, Recipe, adjustable
from dcent.dashboard.session.job_queue import run_queued
from dcent.dashboard.session.reference_files import Uploads
from dcent.errors import InputError
from dcent.export.findings.protocol import Finding
from dcent.findings.gene_sets import GeneSets
from dcent.memo import Memo
from dcent.model import Fit
from dcent.model.results.between import Layers
from dcent.model.results.fit import fitted_model
from dcent.network import Reference, ReferenceFilter, Selection
from dcent.network.placement.positions import keep_layout
from dcent.network.significance import SIGNIFICANT, usual_selection
from dcent.saved.display import Display, display_from_json, display_to_json
from dcent.study import Study, Upload
from dcent.study.layers.join import join_layers
from dcent.study.prepare import prepare

__all__ = ["CONTROL_JOB", "FIT_JOB", "USUAL_SETTINGS", "Recipe", "Workspace", "adjustable"]

FIT_JOB, CONTROL_JOB = "fit", "negative_control"


@dataclass(eq=False)
class Workspace(Inputs):
    """One visitor's work. Pages assign to the plain fields; the study and the fit change through the methods.

    Attributes:
        unopened: a saved analysis that has been uploaded and is still to be opened.
        unread_annotation: a file of feature names that has been uploaded and is still to be joined to a study.
        fit: the last fit that finished. It may be of earlier data: see `stale`, and draw from `fit.study`.
        set_aside: while the fit has no tests, the selection to go back to with one that has.
        own_gene_sets: those of the visitor's GMT files, the latest first.
        asked: the findings' questions that were put to this fit, by their slots, though perhaps cancelled.
        asked_of: the finding that each of those slots belongs to.
        view: what was chosen on the pages, which is saved with the analysis.
        memo: results derived from the fit; emptied when that changes.
        remedies: goes up when a notice's remedy changes the settings, and so resets the Model page's controls.
        page, tabs: where the visitor was, to come back to.
    """

    unopened: Upload | None = None
    unread_annotation: Upload | None = None
    fit: Fit | None = None
    fitted_recipe: Recipe | None = None
    selection: Selection = field(default_factory=lambda: Selection(fdr=SIGNIFICANT))
    set_aside: Selection | None = None
    reference: Reference | None = None
    reference_filter: ReferenceFilter = field(default_factory=ReferenceFilter)
    reference_files: Uploads = field(default_factory=Uploads)
    own_gene_sets: tuple[GeneSets, ...] = ()
    asked: dict[str, Hashable] = field(default_factory=dict)
    asked_of: dict[str, type[Finding]] = field(default_factory=dict)
    view: Display = field(default_factory=Display)
    memo: Memo = field(default_factory=Memo)
    jobs: dict[str, Job] = field(default_factory=dict)
    remedies: int = 0
    page: str = ""
    tabs: dict[str, str] = field(default_factory=dict)

    @property
    def stale(self) -> str | None:
        """Why the fit no longer matches the data and the settings, as a sentence."""
        now, then = self.recipe, self.fitted_recipe
        if now is None or then is None or now == then:
            return None
        if [part.study for part in now.parts] != [part.study for part in then.parts]:
            return "The data have changed since the model was fitted."
        if [part.name for part in now.parts] != [part.name for part in then.parts]:
            return "A layer has been renamed since the model was fitted."
        if now.parts != then.parts:
            return "The transform or the filters have changed since the model was fitted."
        return "The model's settings have changed since it was fitted."

    @property
    def is_empty(self) -> bool:
        return self.prepared is None and self.draft.measurements is None and self.draft.samples is None

    @property
    def has_work(self) -> bool:
        """Whether there is something that one click cannot bring back."""
        studies = [self.prepared, self.fit.study if self.fit else None]
        if any(layer.draft.measurements is not None for layer in self.layers):
            return True
        return FIT_JOB in self.jobs or any(study is not None and not study.simulated for study in studies)

    def set_names(self, annotation: Upload | None, label: str | None) -> None:
        super().set_names(annotation, label)
        self._rename_fit()

    def _rename_fit(self) -> None:
        """Names are no part of the model, so a fit of the same measurements takes them over as it is."""
        fit, recipe, now = self.fit, self.fitted_recipe, self.recipe
        if not (fit and recipe and now) or [id(one.study.table) for one in recipe.parts] != [
            id(one.study.table) for one in now.parts
        ]:
            return
        parts = tuple(old._replace(study=new.study) for old, new in zip(recipe.parts, now.parts, strict=True))
        if parts == recipe.parts:
            return
        try:
            layers = {part.name or "only": prepare(part.study, part.preparation) for part in parts}
            named = join_layers(layers).with_covariates(recipe.covariates)
        except InputError:
            return
        if named.features == fit.study.features:  # a list of features is matched through the annotation
            if not _same_features(named, fit.study):
                self.reference = None
            # The Known links page matches its files again when the list of features is another object.
            self.fit = replace(fit, study=replace(named, features=list(named.features)))
            self.fitted_recipe, self.memo = replace(recipe, parts=parts), Memo()
            keep_layout(fit, self.fit)

    def set_fit(self, fit: Fit, recipe: Recipe | None, memo: Memo | None = None) -> None:
        """Replace the fit, and put to it what was asked of the earlier one. `memo` is what is known of the new one."""
        # A reference holds only the links among the features that it was read for.
        if self.fit is not None and not _same_features(fit.study, self.fit.study):
            self.reference = None
        self._suit_selection(fit)
        earlier, asked = self.fit, {slot: one for slot, one in self.asked.items() if slot in self.jobs}
        self.cancel(*self.jobs)
        self.asked = {}
        self.fit, self.fitted_recipe, self.memo = fit, recipe, memo or Memo()
        self._rename_fit()  # the names may have changed while it ran
        for slot, question in asked.items():
            finding = self.asked_of[slot]
            if earlier is None or question not in finding.usual_questions(earlier):
                self.ask(finding, question)  # if it no longer applies, its job fails, and it waits for the next fit
                continue
            for usual in finding.usual_questions(fit):  # the seed may be another, or the network gone
                if finding.slot(usual) == slot:
                    self.ask(finding, usual, queued=True)

    def ask(self, finding: type[Finding], question: Hashable, queued: bool = False) -> Job:
        """Start on the answer. Work that no click asked for is `queued`."""
        assert self.fit is not None
        slot, work = finding.slot(question), partial(finding.compute, self.fit, question, executor=None)
        self.asked[slot], self.asked_of[slot] = question, finding
        return self.start(slot, partial(run_queued, work) if queued else work, question)

    def _suit_selection(self, fit: Fit) -> None:
        """DCENt 1 and 2 have no false discovery rate. A visit to them must not switch it off for the next fit."""
        layers = _usable_layers(fit, self.selection.layers)
        if not fit.has_tests and self.set_aside is None:
            self.set_aside, self.selection = self.selection, _without_tests(self.selection)
        elif fit.has_tests and (earlier := self.set_aside) is not None:
            untouched = self.selection.cutoff == _without_tests(earlier).cutoff
            self.selection = earlier if untouched else replace(earlier, cutoff=self.selection.cutoff)
            self.set_aside = None
        self.selection = replace(self.selection, layers=layers)

    def open_fit(self, fit: Fit, memo: Memo | None = None) -> None:
        """Take over a finished fit with its study and its settings."""
        self.set_study(fit.study)
        self.asked = {}
        self.reference, self.reference_filter = None, ReferenceFilter()
        self.settings = fit.settings
        self.view, self.selection = _restored(fit)
        self.set_aside = None if fit.has_tests else Selection(fdr=SIGNIFICANT)
        self.set_fit(fit, self.recipe, memo)

    def saved_view(self) -> dict[str, Any]:
        """The display settings, for `Fit.save`. `open_fit` restores them."""
        between = {"layers": self.selection.layers} if self.selection.layers else {}
        return {**display_to_json(self.view), "cutoff": self.selection.cutoff, "fdr": self.selection.fdr, **between}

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


def _same_features(one: Study, other: Study) -> bool:
    return one.features == other.features and one.annotation.equals(other.annotation)


def _usable_layers(fit: Fit, layers: Layers) -> Layers:
    """The choice of links between layers lapses with a fit that lacks those layers."""
    try:
        fitted_model(fit).between(layers)
    except InputError:
        return None
    return layers


def _without_tests(selection: Selection) -> Selection:
    return (
        selection
        if selection.fdr is None
        else replace(selection, cutoff=selection.cutoff or Selection().cutoff, fdr=None)
    )


def _restored(fit: Fit) -> tuple[Display, Selection]:
    """Scripts may save any view with a fit, so a selection that makes no sense gives way to the default."""
    view, usual = display_from_json(fit.view), usual_selection(fit)
    cutoff, fdr = view.other.pop("cutoff", usual.cutoff), view.other.pop("fdr", usual.fdr)
    layers = _usable_layers(fit, view.other.pop("layers", None))
    try:
        saved = Selection(float(cutoff), None if fdr is None else float(fdr), layers)
    except (TypeError, ValueError):
        return view, usual
    return view, saved if fit.has_tests else _without_tests(saved)
