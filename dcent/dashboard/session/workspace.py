"""Everything that one visitor has: their study, settings, fit and running jobs."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from dcent.dashboard.session.background import Job, Progress
from dcent.dashboard.session.draft import Draft
from dcent.dashboard.session.reference_files import Uploads
from dcent.errors import InputError
from dcent.findings.gene_sets import GeneSets
from dcent.memo import Memo
from dcent.model import Fit, Settings
from dcent.network import Reference, ReferenceFilter, Selection
from dcent.network.placement.positions import keep_layout
from dcent.network.significance import SIGNIFICANT, usual_selection
from dcent.saved.display import Display, display_from_json, display_to_json
from dcent.study import Study, Upload
from dcent.study.annotate import annotate, label_choices, unannotated, with_labels
from dcent.study.prepare import Preparation, prepare

FIT_JOB, CONTROL_JOB = "fit", "negative_control"
USUAL_SETTINGS = Settings(adjust="technical")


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
        draft: the latest upload, whether or not it could be read.
        accepted: the upload that gave `study`; empty for the example and for a saved analysis.
        unopened: a saved analysis that has been uploaded and is still to be opened.
        unread_annotation: a file of feature names that has been uploaded and is still to be joined to a study.
        annotation: the one that is joined to `study`.
        bare: the study before that.
        study: as it was read, with its annotation and the choice of labels.
        prepared: the study after `preparation`.
        fit: the last fit that finished. It may be of earlier data: see `stale`, and draw from `fit.study`.
        set_aside: while the fit has no tests, the selection to go back to with one that has.
        own_gene_sets: those of the visitor's GMT file.
        asked: the findings' questions that were put to this fit, by their slots, though perhaps cancelled.
        view: what was chosen on the pages, which is saved with the analysis.
        study_memo: results derived from the study; emptied when it or its preparation changes.
        memo: results derived from the fit; emptied when that changes.
        edition: goes up when the study is replaced. In a widget's key, it resets the widget.
        remedies: goes up when a notice's remedy changes the settings, and so resets the Model page's controls.
        page, tabs: where the visitor was, to come back to.
    """

    draft: Draft = field(default_factory=Draft)
    accepted: Draft = field(default_factory=Draft)
    unopened: Upload | None = None
    unread_annotation: Upload | None = None
    annotation: Upload | None = None
    bare: Study | None = None
    study: Study | None = None
    preparation: Preparation = field(default_factory=Preparation)
    prepared: Study | None = None
    covariates: tuple[str, ...] = ()
    settings: Settings = USUAL_SETTINGS
    fit: Fit | None = None
    fitted_recipe: Recipe | None = None
    selection: Selection = field(default_factory=lambda: Selection(fdr=SIGNIFICANT))
    set_aside: Selection | None = None
    reference: Reference | None = None
    reference_filter: ReferenceFilter = field(default_factory=ReferenceFilter)
    reference_files: Uploads = field(default_factory=Uploads)
    own_gene_sets: GeneSets | None = None
    asked: dict[str, Hashable] = field(default_factory=dict)
    view: Display = field(default_factory=Display)
    study_memo: Memo = field(default_factory=Memo)
    memo: Memo = field(default_factory=Memo)
    jobs: dict[str, Job] = field(default_factory=dict)
    edition: int = 0
    remedies: int = 0
    page: str = ""
    tabs: dict[str, str] = field(default_factory=dict)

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
    def is_empty(self) -> bool:
        return self.study is None and self.draft.measurements is None and self.draft.samples is None

    @property
    def has_work(self) -> bool:
        """Whether there is something that one click cannot bring back."""
        studies = [self.study, self.fit.study if self.fit else None]
        if self.draft.measurements is not None:
            return True
        return FIT_JOB in self.jobs or any(study is not None and not study.simulated for study in studies)

    def set_study(self, study: Study) -> None:
        """Start on a new study. The earlier fit stays until another replaces it."""
        self.bare = self.study = self.prepared = study
        self.annotation = None
        self.preparation = Preparation()
        self.covariates = study.covariates
        self.settings = replace(USUAL_SETTINGS, algorithm=self.settings.algorithm)
        self.study_memo = Memo()
        self.edition += 1

    def read_draft(self) -> None:
        """Read the latest upload. It becomes the study only if it can be read."""
        waiting = self.draft
        read = waiting.read()
        if self.draft is not waiting:  # another file arrived meanwhile
            return
        self.draft = read
        if read.preview is None or read.preview.study is None:
            return
        earlier = self.recipe if read.measurements is self.accepted.measurements else None
        annotation = self.annotation
        self.set_study(read.preview.study)
        self.accepted = read
        if earlier is not None:  # a correction to the same file keeps whatever still applies
            try:
                self.set_names(annotation, earlier.study.record.get("label"))
            except InputError:  # the page tries again, and says why it fails
                self.unread_annotation = self.unread_annotation or annotation
            with suppress(InputError):
                self.set_preparation(earlier.preparation)
            self.settings, self.covariates = earlier.settings, earlier.covariates
            self._drop_unusable_covariates()

    def set_names(self, annotation: Upload | None, label: str | None) -> None:
        """Another file of feature names, or another column to label by. After an InputError nothing has changed."""
        assert self.bare is not None and self.study is not None
        study = self.study
        if annotation is not self.annotation:
            study = self.bare if annotation is None else annotate(self.bare, annotation)
        study = with_labels(study, label if label in label_choices(study) else None)
        if study is not self.study:
            self.prepared = prepare(study, self.preparation)
            self.study, self.annotation, self.study_memo = study, annotation, Memo()
            self._rename_fit()

    def _rename_fit(self) -> None:
        """Names are no part of the model, so a fit of the same measurements takes them over as it is."""
        fit, recipe, study = self.fit, self.fitted_recipe, self.study
        if not (fit and recipe and study) or recipe.study is study or recipe.study.table is not study.table:
            return
        try:
            named = prepare(study, recipe.preparation).with_covariates(recipe.covariates)
        except InputError:
            return
        if named.features == fit.study.features:  # a list of features is matched through the annotation
            if not _same_features(named, fit.study):
                self.reference = None
            # The Known links page matches its files again when the list of features is another object.
            self.fit = replace(fit, study=replace(named, features=list(named.features)))
            self.fitted_recipe, self.memo = replace(recipe, study=study), Memo()
            keep_layout(fit, self.fit)

    def set_preparation(self, preparation: Preparation) -> None:
        """Prepare the study. After an InputError the earlier preparation stands."""
        if self.study is not None and preparation != self.preparation:
            self.prepared, self.preparation, self.study_memo = prepare(self.study, preparation), preparation, Memo()
            self._drop_unusable_covariates()

    def _drop_unusable_covariates(self) -> None:
        """A subset of one sex cannot be adjusted for sex."""
        assert self.prepared is not None
        usable = adjustable(self.prepared)
        self.covariates = tuple(name for name in self.covariates if name in usable)
        interactions = tuple(name for name in self.settings.interactions if name in self.covariates)
        self.settings = replace(self.settings, interactions=interactions)

    def set_fit(self, fit: Fit, recipe: Recipe | None, memo: Memo | None = None) -> None:
        """Replace the fit, and drop what was derived from the earlier one. `memo` is what is known of the new one."""
        # A reference holds only the links among the features that it was read for.
        if self.fit is not None and not _same_features(fit.study, self.fit.study):
            self.reference = None
        self._suit_selection(fit)
        self.cancel(*self.jobs)
        self.asked = {}
        self.fit, self.fitted_recipe, self.memo = fit, recipe, memo or Memo()
        self._rename_fit()  # the names may have changed while it ran

    def _suit_selection(self, fit: Fit) -> None:
        """DCENt 1 and 2 have no false discovery rate. A visit to them must not switch it off for the next fit."""
        if not fit.has_tests and self.set_aside is None:
            self.set_aside, self.selection = self.selection, _without_tests(self.selection)
        elif fit.has_tests and (earlier := self.set_aside) is not None:
            untouched = self.selection == _without_tests(earlier)
            self.selection = earlier if untouched else replace(earlier, cutoff=self.selection.cutoff)
            self.set_aside = None

    def open_fit(self, fit: Fit, memo: Memo | None = None) -> None:
        """Take over a finished fit with its study and its settings."""
        self.set_study(fit.study)
        # The file of names is not saved, but what it gave can be taken out, or give way to another's.
        self.bare, name = unannotated(fit.study)
        self.annotation = None if name is None else Upload(name, b"")
        self.draft = self.accepted = Draft()
        self.reference, self.reference_filter = None, ReferenceFilter()
        self.settings = fit.settings
        self.view, self.selection = _restored(fit)
        self.set_aside = None if fit.has_tests else Selection(fdr=SIGNIFICANT)
        self.set_fit(fit, self.recipe, memo)

    def saved_view(self) -> dict[str, Any]:
        """The display settings, for `Fit.save`. `open_fit` restores them."""
        return {**display_to_json(self.view), "cutoff": self.selection.cutoff, "fdr": self.selection.fdr}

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


def adjustable(study: Study) -> list[str]:
    """The columns that can be covariates: those that vary, but for labels that no two samples share."""
    info = study.sample_info
    numeric = info.select_dtypes("number").columns
    return [name for name, count in info.nunique().items() if count > 1 and (name in numeric or count < len(info))]


def _same_features(one: Study, other: Study) -> bool:
    return one.features == other.features and one.annotation.equals(other.annotation)


def _without_tests(selection: Selection) -> Selection:
    return selection if selection.fdr is None else Selection(selection.cutoff or Selection().cutoff)


def _restored(fit: Fit) -> tuple[Display, Selection]:
    """Scripts may save any view with a fit, so a selection that makes no sense gives way to the default."""
    view, usual = display_from_json(fit.view), usual_selection(fit)
    cutoff, fdr = view.other.pop("cutoff", usual.cutoff), view.other.pop("fdr", usual.fdr)
    try:
        saved = Selection(float(cutoff), None if fdr is None else float(fdr))
    except (TypeError, ValueError):
        return view, usual
    return view, saved if fit.has_tests else _without_tests(saved)
