"""From the flags that were given to a study, settings and a reference, refusing what does not go together."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any

from dcent.errors import InputError, listing
from dcent.export.command import shell_flags
from dcent.export.findings import FINDINGS
from dcent.export.flags import Flags, flag
from dcent.kinds import KINDS, SLOPE
from dcent.model import Fit, Settings, load
from dcent.model.results.between import Family
from dcent.network import BETWEEN, Reference, ReferenceFilter, Selection, read_reference
from dcent.simulate import EXAMPLE_REFERENCE_NAME, example_reference, example_study
from dcent.study import ReadOptions, Study, Upload, read_study
from dcent.study.annotate import annotate, with_labels
from dcent.study.choices.preview import Ambiguous
from dcent.study.files.source import TextStream
from dcent.study.layers.join import join_layers
from dcent.study.prepare import Preparation, prepare
from dcent.study.prepare.feature_list import split_list


def _names(settings: Any) -> list[str]:
    return [field.name for field in fields(settings)]


READING = ["samples", "subject", "time", *_names(ReadOptions)]
PREPARATION = [*_names(Preparation), "feature_list", "subset_from", "subset_to", "time_from", "time_to"]
MODEL = ["covariates", *_names(Settings)]
OF_A_LAYER = [*READING, *PREPARATION, "annotation", "label", "covariates"]
COMPARISON = ["mapping", "compare", *_names(ReferenceFilter)]


def is_saved_analysis(given: Flags) -> bool:
    return any(name.lower().endswith(".dcent") for name in given.get("data", ()))


def check_flags(given: Flags) -> None:
    """A flag that would have no effect is a mistake, and is better refused than passed over."""
    if "layer" in given:
        _refuse(given, ["example"], "There are layers")
        if "data" in given:
            raise InputError(f"With layers, every file belongs to one. Write --layer NAME before {given['data'][0]}.")
    elif ("data" in given) == ("example" in given):
        raise InputError("Give either a file of measurements or --example.")
    elif not is_saved_analysis(given):
        _refuse(given, ["between"], "There is no --layer")
    if "example" in given:
        _refuse(given, READING, "The example is not read from a file")
    if is_saved_analysis(given):
        if len(given["data"]) > 1:
            raise InputError("A saved analysis cannot be joined to other files. Give it alone.")
        _refuse(given, [*READING, *PREPARATION, *MODEL], "A saved analysis is fitted already")
    if "reference" in given:
        _refuse(given, ["example_reference"], "There is a reference file")
    elif "example_reference" not in given:
        _refuse(given, COMPARISON, "There is no --reference to compare with")
    for one in _layers(given).values() if "layer" in given else [given]:
        if "subset_by" in one and not one.keys() & {"subset_levels", "subset_from", "subset_to"}:
            raise InputError("--subset-by needs the values to keep. Add --subset-level, --subset-from or --subset-to.")
    needs_tests = "fdr" in given or KINDS[given.get("compare", SLOPE.key)].needs_tests
    if given.get("algorithm", "adjusted") != "adjusted" and needs_tests:
        raise InputError("DCENt 1 and 2 give no false discovery rate and no visit network. Use --algorithm adjusted.")
    if given.get("algorithm", "adjusted") != "adjusted":
        _refuse(given, ["capping"], "DCENt 1 and 2 limit no values")
    if few := [flag(name) for name in ("shuffles", "resamples") if given.get(name, 1) < 1]:
        raise InputError(f"{listing(few)} must be 1 or more.")


def study_and_settings(given: Flags) -> tuple[Study, Settings]:
    """The study, read and prepared, and the model's settings."""
    settings, studies, dropped = Settings(**_among(given, _names(Settings))), {}, set()
    for layer, own in (_layers(given) if "layer" in given else {"study": given}).items():
        try:
            studies[layer] = _study(own)
        except InputError as error:
            raise InputError(f"{layer}: {error}") if "layer" in given else error from None
        dropped |= set(own.get("covariates", ())) - set(studies[layer].covariates)
    study = join_layers(studies)
    dropped -= set(study.covariates)
    return study, replace(settings, interactions=tuple(n for n in settings.interactions if n not in dropped))


def _layers(given: Flags) -> dict[str, Flags]:
    """Each layer's flags: its own, and those before the first layer. A repeated flag has the items of both."""
    words, (common, *own) = [one for one, _ in given["layer"]], [before for _, before in given["layer"]]
    layers: dict[str, Flags] = {}
    for (name, *data), flags in zip(words, [*own, _among(given, OF_A_LAYER)], strict=True):
        if not data or name in layers or is_saved_analysis({"data": data}):
            raise InputError(
                f"--layer {name} needs a name of its own, then a file of measurements, as in --layer cells cells.csv."
            )
        both = {key: [*common[key], *items] for key, items in flags.items() if isinstance(common.get(key), list)}
        layers[name] = {**common, **flags, **both, "data": data}
    return layers


def questions(given: Flags, study: Study, settings: Settings) -> list[tuple[Any, Any]]:
    """Each finding with what the flags ask of it. A second study's other readings are offered as flags."""
    try:
        return [(finding, one) for finding in FINDINGS for one in finding.from_flags(given, study, settings)]
    except InputError as error:
        if not isinstance(cause := error.__cause__, Ambiguous):
            raise
        raise InputError(str(error).replace(str(cause), cause.worded(_second_flags))) from None


def _second_flags(options: Mapping[str, Any]) -> str:
    if options.keys() <= {"subject", "time"}:
        return shell_flags({f"second_{name}": value for name, value in options.items()})
    return f"Fit it alone with {shell_flags(options)} --save-analysis, and give that analysis to --second."


def _study(given: Flags) -> Study:
    preparation, covariates = _preparation(given), given.get("covariates", ())
    if "example" in given:
        study = example_study().with_covariates(covariates)
    else:
        options = _among(given, READING)
        options.update({name: dict(options[name]) for name in ("roles", "time_map") if name in options})
        try:
            study = read_study(given["data"], covariates=covariates, **options)
        except Ambiguous as error:
            raise InputError(error.worded(shell_flags)) from None
    return prepare(_named(given, study), preparation)


def saved_analysis(given: Flags) -> Fit:
    """The saved fit, which can be given other names without a new fit."""
    saved = load(given["data"][0])
    return replace(saved, study=_named(given, saved.study))


def _named(given: Flags, study: Study) -> Study:
    if "annotation" in given:
        study = annotate(study, given["annotation"])
    return with_labels(study, given["label"]) if "label" in given else study


def selection(given: Flags, saved_view: Mapping[str, Any], study: Study) -> Selection:
    """The flags' choice of edges; without any such flag, that of the saved analysis."""
    saved = {name: value for name, value in saved_view.items() if isinstance(value, int | float) or name == "layers"}
    asked = _among(given, _names(Selection))
    if (between := given.get("between")) is not None:
        if len(set(between)) != len(between) or len(between) not in (0, 2):
            raise InputError("--between takes the names of two layers, or none for the links between any two.")
        asked["layers"] = between or BETWEEN
    chosen = Selection(**(asked or _among(saved, _names(Selection))))
    if chosen.layers:
        Family.of(chosen.layers, tuple(study.layers))  # refuses an unknown layer now, not after a long fit
    return chosen


def marginal_time(given: Flags, study: Study) -> float | None:
    first, last = study.table["time"].min(), study.table["time"].max()
    if not first <= given.get("at", first) <= last:
        raise InputError(f"--at {given['at']:g} is outside the study. Give a time from {first:g} to {last:g}.")
    return given.get("at")


def reference_and_filter(given: Flags, study: Study) -> tuple[Reference | None, ReferenceFilter]:
    chosen = ReferenceFilter(**_among(given, _names(ReferenceFilter)))
    if not given.keys() & {"reference", "example_reference"}:
        return None, chosen
    source = given["reference"] if "reference" in given else Upload(EXAMPLE_REFERENCE_NAME, example_reference())
    reference = read_reference(source, study, given.get("mapping"))
    reference.network(study.features, chosen)  # refuses evidence that the file lacks now, not after a long fit
    return reference, chosen


def _preparation(given: Flags) -> Preparation:
    chosen = _among(given, _names(Preparation))
    for name in ("subset", "time"):
        chosen[f"{name}_range"] = given.get(f"{name}_from"), given.get(f"{name}_to")
    if "feature_list" in given:
        listed = split_list(b"".join(TextStream(given["feature_list"])).decode())
        if not listed:
            raise InputError(f"{given['feature_list']} names no feature. Write one name on each line.")
        chosen["features"] = (*given.get("features", ()), *listed)
    return Preparation(**chosen)


def _among(given: Flags, names: Iterable[str]) -> dict[str, Any]:
    return {name: given[name] for name in names if name in given}


def _refuse(given: Flags, names: Iterable[str], reason: str) -> None:
    if useless := _among(given, names):
        raise InputError(f"{reason}, so leave out {listing(map(flag, useless))}.")
