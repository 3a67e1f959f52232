"""The `dcent fit` command that repeats an analysis."""

import os
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from dcent.errors import InputError
from dcent.export.contents import ANALYSIS_FILE
from dcent.export.flags import flag
from dcent.export.results import USUAL_GENE_SETS, Results
from dcent.figures.provenance import is_outdated
from dcent.findings.gene_sets.collection import BUNDLED
from dcent.model import Fit, Settings
from dcent.network import ReferenceFilter
from dcent.simulate import example_study
from dcent.simulate.example import PROTEINS
from dcent.study import Study
from dcent.study.layers.join import LABEL
from dcent.study.prepare.steps import Preparation, preparations, prepare
from dcent.study.study import split_layers

OUT = "dcent_results"


def repeat_arguments(results: Results) -> list[str]:
    """The command as a list of words. It names files as they were uploaded, so it is run in their folder."""
    fit, study = results.fit, results.fit.study
    data = [ANALYSIS_FILE]
    settings: dict[str, Any] = {}
    if (source := data_source(fit)) != ANALYSIS_FILE:
        data = [*_layer_words(study)] or [
            *(_files(study) if source else ["--example"]),
            *_reading(study, study.covariates),
        ]
        settings = {
            "algorithm": fit.settings.algorithm,
            **_changed(fit.settings, Settings()),
            "capping": (fit.has_tests and not fit.settings.capping) or None,
        }
    settings |= {"cutoff": results.selection.cutoff, "fdr": results.selection.fdr, "between": results.selection.layers}
    settings |= {"at": _time(results), "all_edges": results.all_edges or None}
    if (reference := results.reference) is not None:
        settings |= {"example_reference": True} if reference.simulated else {"reference": reference.name}
        settings |= {"mapping": reference.mapping_name, "compare": results.compared}
        settings |= _changed(results.reference_filter, ReferenceFilter())
    keys = {name: key for key, (name, _) in BUNDLED.items()}
    chosen = tuple(one if isinstance(one, str) else keys.get(one.name, one.name) for one in results.gene_sets)
    if chosen != USUAL_GENE_SETS:
        settings["gene_sets"] = chosen
    for finding in results.findings:
        settings |= finding.as_flags()
    for table in results.checks.values():
        settings |= table.attrs
    words = [word for name, value in settings.items() for word in _words(name, value)]
    return ["dcent", "fit", *data, *words, "--out", OUT]


def _files(study: Study) -> list[str]:
    names = study.record.get("sources", [study.record["source"]])
    return [f"./{name}" if name.startswith("-") else name for name in names]


def _reading(study: Study, covariates: Sequence[str]) -> list[str]:
    """The flags that read and prepare a study of one layer."""
    preparation = dict(Preparation.of(study).record())
    for name in ("subset", "time"):
        preparation[f"{name}_from"], preparation[f"{name}_to"] = preparation.pop(f"{name}_range", (None, None))
    settings = {
        "samples": study.record.get("sample_sheets") or study.record.get("samples"),
        **study.record.get("read", {}),
        "annotation": study.record.get("annotation"),
        "label": study.record.get("label"),
        **preparation,
        "covariates": covariates,
    }
    return [word for name, value in settings.items() for word in _words(name, value)]


def _layer_words(study: Study) -> Iterator[str]:
    for layer, part in split_layers(study):
        # One that was chosen after the join holds for every layer, whichever of them names it.
        chosen = (name for name, joined in part.record["columns"].items() if joined in study.covariates)
        covariates = sorted(chosen, key=lambda name: study.covariates.index(part.record["columns"][name]))
        yield from [flag("layer"), layer, *_files(part), *_reading(part, covariates)]


def repeat_command(results: Results, windows: bool = os.name == "nt") -> str:
    """The command as one line for this computer's shell."""
    return _line(repeat_arguments(results), windows)


def shell_flags(settings: Mapping[str, Any]) -> str:
    """These settings as flags for this computer's shell."""
    return _line([word for name, value in settings.items() for word in _words(name, value)], os.name == "nt")


def data_source(fit: Fit) -> str | None:
    """The file to start from: None for the example, and the saved analysis where no one command gives this fit."""
    study = fit.study
    if not _takes_one_command(study) or is_outdated(fit):
        return ANALYSIS_FILE
    if study.simulated:
        return None if _is_example(study) else ANALYSIS_FILE
    return study.record.get("source") or ANALYSIS_FILE


def _takes_one_command(study: Study) -> bool:
    record, parts = study.record, dict(split_layers(study))
    if not parts:
        return len(preparations(study)) == 1 and bool(record.get("annotation", True))
    # Flags read and prepare each layer, and do nothing to the joined study.
    as_joined = not record.keys() & {"preparation", "annotation"} and record.get("label", LABEL) == LABEL
    chosen = {part.record["columns"][name] for part in parts.values() for name in part.record["covariates"]}
    for_all = all(part.covariates == study.covariates for part in parts.values())
    same = chosen == set(study.covariates) or (for_all and study.table[list(study.covariates)].notna().all(axis=None))
    named = record.get("source") and not any(name.startswith("-") for name in parts)
    return bool(as_joined and same and named) and all(map(_takes_one_command, parts.values()))


def _time(results: Results) -> float | None:
    """None where no flag is needed. Without one, tables are of the first time, and the slider opens by itself."""
    return None if results.at is None or not results.has_course else results.time


def _is_example(study: Study) -> bool:
    if not set(study.features) <= set(PROTEINS):
        return False
    try:
        example = prepare(example_study(), Preparation.of(study)).with_covariates(study.covariates)
    except InputError:
        return False
    numbers = ["time", *study.features]
    return example.features == study.features and example.table[numbers].equals(study.table[numbers])


def _changed(settings: Any, defaults: Any) -> dict[str, Any]:
    return {name: value for name, value in asdict(settings).items() if value != getattr(defaults, name)}


def _words(name: str, value: Any) -> Iterator[str]:
    if value is True:
        yield flag(name)
    elif name == "between" and value:
        yield from [flag(name), *(value if isinstance(value, tuple) else ())]
    elif name == "window" and value:
        yield from [flag(name), *(np.format_float_positional(end, trim="-") for end in value)]
    elif isinstance(value, Mapping | list | tuple):
        for item in value.items() if isinstance(value, Mapping) else value:
            yield from _words(name, item if isinstance(item, str) else "=".join(map(_text, item)))
    elif value is not None:
        text = "tab" if name == "separator" and value == "\t" else _text(value)
        # Apart from its flag, a value that starts with a dash would be taken for another flag.
        yield from [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]


def _text(value: Any) -> str:
    """Numbers keep every digit: a rounded cut-off or time could change an edge."""
    return "" if value is None else str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _line(words: list[str], windows: bool) -> str:
    return " ".join(map(_windows_word if windows else shlex.quote, words))


def _windows_word(word: str) -> str:
    """Double quotes, which both the Command Prompt and PowerShell understand."""
    return word if re.fullmatch(r"[\w./:+=-]+", word) else '"' + word.replace('"', '""') + '"'
