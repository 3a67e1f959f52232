"""What a visitor's next fit is made from. It keeps what they asked for, and works out what of that applies now."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from dcent.dashboard.session.draft import Draft
from dcent.dashboard.session.layer import Layer, layers_of, names_of
from dcent.errors import InputError
from dcent.memo import Memo
from dcent.model import Settings
from dcent.study import Study, Upload
from dcent.study.layers.join import join_layers
from dcent.study.prepare import Preparation
from dcent.study.prepare.transforms import TRANSFORMS

USUAL_SETTINGS = Settings(adjust="technical")


class Part(NamedTuple):
    """A layer in a recipe. An only layer has no name."""

    name: str
    study: Study
    preparation: Preparation


@dataclass(frozen=True)
class Recipe:
    """What a fit is made from."""

    parts: tuple[Part, ...]
    covariates: tuple[str, ...]
    settings: Settings


@dataclass(eq=False)
class Inputs:
    """The layers and the model's settings. After an InputError from any method, nothing has changed.

    Attributes:
        chosen: the key of the layer that the Data page's controls are for, as are `draft`, `study` and `preparation`.
        prepared: the prepared layers, joined.
        study_memo: results derived from that; emptied when it changes.
        edition: goes up when a study is read. In a widget's key, it resets the widget.
    """

    layers: list[Layer] = field(default_factory=lambda: [Layer()])
    chosen: int | None = None
    prepared: Study | None = None
    study_memo: Memo = field(default_factory=Memo)
    edition: int = 0
    _covariates: tuple[str, ...] = ()
    _settings: Settings = USUAL_SETTINGS
    _usable: tuple[str, ...] = ()
    _absent: frozenset[str] = frozenset()  # the columns that only earlier studies had

    @property
    def layer(self) -> Layer:
        return next((layer for layer in self.layers if layer.key == self.chosen), self.layers[0])

    @property
    def names(self) -> dict[int, str]:
        """Each layer's name, by its key."""
        return {layer.key: name for layer, name in zip(self.layers, names_of(self.layers), strict=True)}

    @property
    def draft(self) -> Draft:
        return self.layer.draft

    @draft.setter
    def draft(self, draft: Draft) -> None:
        self.layers = self._with(replace(self.layer, draft=draft, refused=None))

    @property
    def study(self) -> Study | None:
        return self.layer.study

    @property
    def preparation(self) -> Preparation:
        return self.layer.preparation

    @property
    def covariates(self) -> tuple[str, ...]:
        """A subset of one sex cannot be adjusted for sex, but the whole study can again."""
        return tuple(name for name in self._covariates if name in self._usable)

    @covariates.setter
    def covariates(self, chosen: tuple[str, ...]) -> None:
        self._covariates = _rechosen(self._covariates, self.covariates, chosen)

    @property
    def settings(self) -> Settings:
        wanted = self._settings
        adjust = tuple(name for name in wanted.adjusted_for if name not in self._absent)
        return replace(
            wanted,
            interactions=tuple(name for name in wanted.interactions if name in self.covariates),
            adjust=wanted.adjust if adjust == wanted.adjusted_for else adjust or None,
        )

    @settings.setter
    def settings(self, chosen: Settings) -> None:
        wanted, now = self._settings, self.settings
        waiting = [name for name in wanted.interactions if name in self.covariates or name not in self._usable]
        self._settings = replace(
            chosen,
            interactions=_rechosen(tuple(waiting), now.interactions, chosen.interactions),
            adjust=wanted.adjust if chosen.adjust == now.adjust else chosen.adjust,
        )

    @property
    def recipe(self) -> Recipe | None:
        """What a fit would be made from now."""
        return None if self.prepared is None else Recipe(_parts(self.layers), self.covariates, self.settings)

    def set_study(self, study: Study) -> None:
        """Start afresh on a study that comes with no file."""
        self._use(layers_of(study), study)
        self.reset_settings()

    def reset_settings(self) -> None:
        """All but the algorithm."""
        self._covariates = self.prepared.covariates if self.prepared else ()
        self._settings = replace(USUAL_SETTINGS, algorithm=self._settings.algorithm)
        self.edition += 1

    def add_layer(self, measurements: Upload) -> None:
        """It waits to be read. Another layer's sample sheet may describe its samples too."""
        sheet = next((one.draft.samples for one in self.layers if one.draft.samples), None)
        layer = Layer(draft=Draft(measurements, earlier_samples=sheet))
        self.layers, self.chosen = [*self.layers, layer], layer.key

    def remove_layer(self) -> None:
        self._use([layer for layer in self.layers if layer is not self.layer])
        self._retry()

    def rename_layer(self, name: str) -> None:
        if any(name == taken and key != self.layer.key for key, taken in self.names.items()):
            raise InputError(f"Another layer is called {name}.")
        self._use(self._with(replace(self.layer, name=name)))

    def read_draft(self) -> None:
        """Read the latest uploads. Each takes effect only if it can be read, and joined to the other layers."""
        for waiting in [layer for layer in self.layers if layer.is_unread]:
            read = waiting.draft.read()
            # Another file may have arrived meanwhile.
            for layer in [layer for layer in self.layers if layer.draft is waiting.draft]:
                self._accept(replace(layer, draft=read))
                self._retry()

    def _accept(self, read: Layer) -> None:
        if read.draft.preview is None or read.draft.preview.study is None:
            self.layers = self._with(read)
            return
        try:
            self._use(self._with(read.with_reading()))
        except InputError as error:
            self.layers = self._with(replace(read, refused=str(error)))
            return
        self.edition += 1
        if len(self.layers) == 1 and read.accepted.measurements is None:  # it follows the example, say
            self.reset_settings()
        elif read.accepted.measurements not in (None, read.draft.measurements):
            self.layers = [replace(one, kept=self._kept(one)) if one.key == read.key else one for one in self.layers]

    def _kept(self, layer: Layer) -> tuple[str, ...]:
        now, draft = layer.preparation, layer.accepted
        kept = {
            "the sample sheet": draft.samples is not None and draft.samples is draft.earlier_samples,
            "the corrections": bool(draft.options),
            "the feature names": layer.annotation is not None,
            f"the transform {TRANSFORMS[now.transform].label}": now.transform != "none",
            "the filters": replace(now, transform="none") != Preparation(),
            "the covariates": bool(self.covariates),
            "the model's settings": replace(self.settings, algorithm=USUAL_SETTINGS.algorithm) != USUAL_SETTINGS,
        }
        return tuple(name for name, is_kept in kept.items() if is_kept)

    def _retry(self) -> None:
        """A layer may have been refused for another's fault."""
        for layer in [layer for layer in self.layers if layer.refused]:
            self._accept(layer)

    def set_names(self, annotation: Upload | None, label: str | None) -> None:
        """Another file of feature names, or another column to label by."""
        self._use(self._with(self.layer.with_names(annotation, label)))

    def set_preparation(self, preparation: Preparation) -> None:
        if self.study is not None:
            self.put_layers(self.layer.with_preparation(preparation))

    def put_layers(self, *versions: Layer) -> None:
        """Each in place of its earlier version."""
        self._use(self._with(*versions))
        self._retry()

    def _with(self, *versions: Layer) -> list[Layer]:
        by_key = {layer.key: layer for layer in versions}
        return [by_key.get(layer.key, layer) for layer in self.layers]

    def _use(self, layers: list[Layer], joined: Study | None = None) -> None:
        if joined is None and _parts(layers) == _parts(self.layers):
            self.layers = layers
            return
        ready = {name: one.prepared for one, name in zip(layers, names_of(layers), strict=True) if one.prepared}
        prepared = joined or (join_layers(ready) if ready else None)
        earlier = self._absent.union(self.prepared.sample_info if self.prepared else ())
        self._absent = earlier.difference(prepared.sample_info if prepared else ())
        self._usable = (*adjustable(prepared), *prepared.covariates) if prepared else ()
        # Once layers are joined, a further file must not rename them.
        names = {one.key: name for one, name in zip(layers, names_of(layers), strict=True) if name in ready}
        self.layers = [replace(one, name=names.get(one.key, one.name)) for one in layers] if len(ready) > 1 else layers
        self.prepared, self.study_memo = prepared, Memo()


def adjustable(study: Study) -> list[str]:
    """The columns that can be covariates: those that vary, but for labels that no two samples share."""
    info = study.sample_info
    numeric = info.select_dtypes("number").columns
    return [name for name, count in info.nunique().items() if count > 1 and (name in numeric or count < len(info))]


def _parts(layers: Sequence[Layer]) -> tuple[Part, ...]:
    named = zip(layers, names_of(layers), strict=True)
    parts = [Part(name, layer.study, layer.preparation) for layer, name in named if layer.study is not None]
    return tuple(parts) if len(parts) != 1 else (parts[0]._replace(name=""),)


def _rechosen(wanted: tuple[str, ...], shown: tuple[str, ...], chosen: tuple[str, ...]) -> tuple[str, ...]:
    """A choice among what was on offer says nothing of what was not."""
    return wanted if chosen == shown else tuple(dict.fromkeys([*chosen, *(one for one in wanted if one not in shown)]))
