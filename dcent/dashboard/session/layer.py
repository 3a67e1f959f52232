"""One assay of a visitor's study: its files, what was asked of it, and what came of that."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from dcent.dashboard.session.draft import Draft
from dcent.errors import InputError
from dcent.memo import Memo
from dcent.study import Study, Upload
from dcent.study.annotate import annotate, label_choices, unannotated, with_labels
from dcent.study.files.source import apart
from dcent.study.layers.join import LABEL
from dcent.study.prepare import Preparation, prepare
from dcent.study.prepare.steps import preparations
from dcent.study.prepare.transforms import TRANSFORMS, suggest_transform
from dcent.study.study import LAYER, split_layers

_SUBSET = ("subset_by", "subset_levels", "subset_range")


@dataclass(frozen=True)
class Wishes:
    """What the visitor asked for. It outlasts a reading to which it does not apply."""

    preparation: Preparation = field(default_factory=Preparation)
    annotation: Upload | None = None
    label: str | None = None


@dataclass(frozen=True, eq=False)
class Layer:
    """A study of one assay is a single layer.

    Attributes:
        name: as it was typed; if empty, the layer is named after its file.
        key: the same for all versions of one layer.
        draft: the latest upload, whether or not it could be read.
        refused: why the draft, though read, cannot be joined to the other layers.
        accepted: the upload that gave `bare`; empty for the example and for a saved analysis.
        inherited: whether the wishes were made for another file.
        kept: what came over from that file, in a few words each.
        bare: the study as it was read.
        study: that, with its annotation and the choice of labels.
        preparation: as much of the wish as applies to `study`.
        prepared: the study after that.
        unmet: why the rest does not apply, in sentences.
        memo: results derived from this version.
    """

    name: str = ""
    key: int = field(default_factory=itertools.count().__next__)
    draft: Draft = field(default_factory=Draft)
    refused: str | None = None
    accepted: Draft = field(default_factory=Draft)
    wishes: Wishes = field(default_factory=Wishes)
    inherited: bool = False
    kept: tuple[str, ...] = ()
    bare: Study | None = None
    study: Study | None = None
    preparation: Preparation = field(default_factory=Preparation)
    prepared: Study | None = None
    unmet: tuple[str, ...] = ()
    memo: Memo = field(default_factory=Memo)

    @classmethod
    def of(cls, study: Study, name: str = "") -> Layer:
        """For a study that comes with no file. What a file of names gave it can still be taken out."""
        bare, file = unannotated(study)
        wishes = Wishes(annotation=None if file is None else Upload(file, b""), label=study.record.get("label"))
        return cls(name, wishes=wishes, bare=bare, study=study, prepared=study)

    @property
    def is_unread(self) -> bool:
        return self.draft.measurements is not None and self.draft.preview is None

    @property
    def has_problem(self) -> bool:
        return self.draft.preview is not None and self.draft is not self.accepted

    @property
    def annotation(self) -> Upload | None:
        """The file of feature names, unless it names none of these features."""
        is_joined = self.study and self.bare and self.study.annotation is not self.bare.annotation
        return self.wishes.annotation if is_joined else None

    def with_reading(self) -> Layer:
        """With the study of its draft, and every wish that applies to that."""
        assert self.draft.preview is not None and self.draft.preview.study is not None
        wishes = Wishes() if self.accepted.measurements is None and self.bare is not None else self.wishes
        inherited = self.inherited or self.accepted.measurements not in (None, self.draft.measurements)
        bare, unmet = self.draft.preview.study, []
        try:
            study = _named(bare, wishes.annotation, wishes.label)
        except InputError as error:
            study, unmet = _named(bare, None, wishes.label), [str(error)]
        wanted = wishes.preparation
        # The new file may hold the logarithms of the earlier one.
        if inherited and wanted.transform != "none" and suggest_transform(study) is None:
            unmet.append(f"These values call for no transform, so {TRANSFORMS[wanted.transform].label} is off.")
            wanted = replace(wanted, transform="none")
        preparation, prepared, errors = _applicable(study, wanted)
        return Layer(
            self.name,
            self.key,
            self.draft,
            accepted=self.draft,
            wishes=wishes,
            inherited=inherited,
            kept=self.kept,
            bare=bare,
            study=study,
            preparation=preparation,
            prepared=prepared,
            unmet=(*unmet, *errors),
        )

    def with_names(self, annotation: Upload | None, label: str | None) -> Layer:
        assert self.bare is not None and self.study is not None
        wishes = replace(self.wishes, annotation=annotation, label=label)
        study = (
            _named(self.study, None, label) if annotation is self.annotation else _named(self.bare, annotation, label)
        )
        return replace(self, wishes=wishes, study=study, prepared=prepare(study, self.preparation), memo=Memo())

    def with_preparation(self, preparation: Preparation) -> Layer:
        assert self.study is not None
        if preparation.transform != "none" and (done := transform_of(self.study)):
            raise InputError(f"These values have been through {TRANSFORMS[done].label} already.")
        return replace(
            self,
            wishes=replace(self.wishes, preparation=preparation),
            inherited=False,
            kept=(),
            preparation=preparation,
            prepared=prepare(self.study, preparation),
            unmet=(),
            memo=Memo(),
        )


def transform_of(study: Study) -> str | None:
    """The last transform that the values have been through."""
    return next((one.transform for one in reversed(preparations(study)) if one.transform != "none"), None)


def names_of(layers: Sequence[Layer]) -> list[str]:
    """No two alike. A layer that has no name takes its file's, less the words with which all the files' begin."""
    stems = [_stem(layer) for layer in layers]
    shared = re.match(r".*[-_ ]|", os.path.commonprefix(stems) if len(set(stems)) > 1 else "")  # noqa: RUF071
    assert shared is not None
    names: list[str] = []
    for layer, stem in zip(layers, stems, strict=True):
        wanted = layer.name or stem[shared.end() :] or stem
        others = [*names, *(one.name for one in layers if one is not layer)]
        numbered = (f"{wanted} {number}" for number in itertools.count(2))
        names.append(next(name for name in itertools.chain([wanted], numbered) if name not in others))
    return names


def layers_of(joined: Study) -> list[Layer]:
    """The layers of a saved study, from which it can be joined again with another, or without one."""
    if joined.layers.empty:
        return [Layer.of(joined)]
    return [Layer.of(_standing_alone(part, joined), name) for name, part in split_layers(joined)]


def _standing_alone(part: Study, joined: Study) -> Study:
    record = dict(part.record)
    if joined.record.get("label") == LABEL:
        record["label"] = LABEL
    if later := joined.record.get("preparation"):  # a script may filter the layers together
        record["earlier_preparations"] = [*record.get("earlier_preparations", []), later]
    return replace(
        part,
        table=part.table.reset_index(drop=True),
        sample_info=part.sample_info.reset_index(drop=True),
        annotation=joined.annotation.loc[part.features].drop(columns=LAYER).dropna(axis=1, how="all"),
        record=record,
    )


def _stem(layer: Layer) -> str:
    files = apart(layer.accepted.measurements or layer.draft.measurements)
    source = files[0].name if files else layer.bare and layer.bare.record.get("source")
    return re.sub(r"(\.[A-Za-z]\w{0,7}){1,2}$", "", source or "").strip() or "layer"


def _named(study: Study, annotation: Upload | None, label: str | None) -> Study:
    study = study if annotation is None else annotate(study, annotation)
    return with_labels(study, label if label in label_choices(study) else None)


def _applicable(study: Study, wanted: Preparation) -> tuple[Preparation, Study, list[str]]:
    """As much of the preparation as can be done, its result, and why not the rest."""
    try:
        return wanted, prepare(study, wanted), []
    except InputError:
        kept, prepared, errors = Preparation(), study, []
    for names in dict.fromkeys(_SUBSET if name in _SUBSET else (name,) for name in wanted.record()):
        tried = replace(kept, **{name: getattr(wanted, name) for name in names})
        try:
            kept, prepared = tried, prepare(study, tried)
        except InputError as error:
            errors.append(str(error))
    return kept, prepared, errors
