"""The analysis file: a zip of JSON, Parquet and NumPy arrays, with no pickle. docs/analysis-file.md has the format."""

import io
import json
import os
import secrets
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, fields
from os import PathLike
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from dcent.errors import InputError
from dcent.model.adjusted import format1
from dcent.model.adjusted.capping import Limited
from dcent.model.adjusted.estimate import AdjustedEstimate, threshold_classes
from dcent.model.adjusted.robust import KINDS
from dcent.model.adjusted.scores import scores_of
from dcent.model.adjusted.significance import BINS
from dcent.model.adjusted.survey import Survey
from dcent.model.algebra.thresholding import Threshold
from dcent.model.common.cause import Cause
from dcent.model.common.convergence import Convergence
from dcent.model.common.design import Design, design_of, measurements
from dcent.model.common.estimate import DenseEstimate, Estimate, Pairs
from dcent.model.common.first_step import FirstStep
from dcent.model.common.size import require_memory
from dcent.model.results.fitted import Fitted
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings
from dcent.notices import Notice, notices_from_json, notices_to_json
from dcent.paths import expand_home
from dcent.study.layers.spans import layers_of
from dcent.study.study import Study
from dcent.version import __version__

FORMAT, VERSION = "dcent-analysis", 4
_EXTRAS = "extras/"
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, pa.ArrowException, EOFError, OSError, RuntimeError),
    *(LookupError, TypeError, ValueError, AttributeError),
)


class Analysis(NamedTuple):
    """What the file holds: the fields of a Fit."""

    study: Study
    settings: Settings
    convergence: Convergence
    notices: tuple[Notice, ...]
    fitted: Fitted
    view: Mapping[str, Any]
    extras: Mapping[str, bytes]


def save(analysis: Analysis, target: str | PathLike[str] | BinaryIO) -> None:
    if not isinstance(target, str | PathLike):
        return _write(analysis, target)
    path = expand_home(target)
    partial_file = path.parent / f".{path.name}.{secrets.token_hex(4)}.partial"
    try:
        with partial_file.open("xb") as file:
            _write(analysis, file)
            file.flush()
            os.fsync(file.fileno())
        partial_file.replace(path)
    except OSError as error:
        raise InputError(f"Cannot save to {path}: {error.strerror}. Choose another file or folder.") from error
    finally:
        if partial_file.exists():
            partial_file.unlink()


def _write(analysis: Analysis, file: BinaryIO) -> None:
    study, fitted, estimate = analysis.study, analysis.fitted, analysis.fitted.estimate
    described = ("features", "covariates", "time_label", "simulated")
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": __version__,
        "study": {name: getattr(study, name) for name in described}
        | {"record": dict(study.record), "notices": notices_to_json(study.notices)},
        "settings": asdict(analysis.settings),
        "features": fitted.features,
        "notices": notices_to_json(analysis.notices),
        "convergence": asdict(analysis.convergence),
        "thresholds": [
            {**vars(one), "grid": one.grid.tolist(), "loss": one.loss.tolist()} for one in estimate.thresholds
        ],
        "view": dict(analysis.view),
        "time_axis": [fitted.design.centre, fitted.design.scale],
        "causes": [{k: v for k, v in vars(one).items() if k != "columns"} for one in fitted.causes or ()],
    }
    arrays = {"study/values": study.table[study.features].to_numpy(dtype=float), "mean": fitted.mean, "sd": fitted.sd}
    arrays |= {f"causes/{place}": one.columns for place, one in enumerate(fitted.causes or ())}
    arrays |= {f"first_step/{name}": values for name, values in vars(estimate.first).items()}
    if isinstance(estimate, DenseEstimate):
        arrays |= {"random_effects_cov": estimate.random_effects_cov, "error_var": estimate.error_var}
    else:
        survey = fitted.tests.survey
        manifest["survey"] = {"floors": survey.floors, "gates": survey.gates, "unidentified": survey.unidentified}
        arrays |= {f"pairs/{name}": values for name, values in vars(survey.shortlist).items()}
        arrays["histograms"] = survey.counts
    if isinstance(estimate, AdjustedEstimate):
        manifest["checked_above"] = estimate.checked_above
        arrays |= {f"limited/{name}": values for name, values in vars(fitted.limited).items()}
        arrays["excess"] = estimate.excess
    samples = study.table[["subject", "time", *study.covariates]]
    # Measurements hardly compress, and trying takes most of the time.
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("manifest.json", json.dumps(manifest, indent=1))
        for name, table in ("samples", samples), ("sample_info", study.sample_info), ("annotation", study.annotation):
            archive.writestr(f"study/{name}.parquet", table.to_parquet(index=True))
        for name, data in analysis.extras.items():
            archive.writestr(_EXTRAS + name, data)
        for name, values in arrays.items():
            entry = zipfile.ZipInfo(f"{name}.npy")
            entry.compress_type = zipfile.ZIP_DEFLATED if values.nbytes < 2**23 else zipfile.ZIP_STORED
            with archive.open(entry, "w", force_zip64=True) as member:
                np.save(member, values, allow_pickle=False)


def read(source: str | PathLike[str] | BinaryIO) -> Analysis:
    if isinstance(source, str | PathLike) and not (source := expand_home(source)).is_file():
        raise InputError(f"There is no file {source}. Check the path.")
    with refusing_damage(), zipfile.ZipFile(source) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        require_memory(2 * size, "This analysis", "Close other programs, or open it on a larger machine.")
        manifest = json.loads(archive.read("manifest.json"))
        if manifest["format"] != FORMAT:
            raise ValueError("another program's manifest")
        if manifest["version"] > VERSION:
            raise InputError(
                f"This analysis was saved by a newer DCENt ({manifest.get('written_by')}, format "
                f"{manifest['version']}), and this one ({__version__}) reads formats up to {VERSION}. Update DCENt."
            )
        return _read(archive, manifest)


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            "This file is damaged, or is not an analysis saved by DCENt. Use another copy, or fit the study again."
        ) from error


def _array(archive: zipfile.ZipFile, name: str, *shape: int | None) -> np.ndarray:
    """One array, whose leading dimensions must be `shape`; None is any length."""
    with archive.open(f"{name}.npy") as member:
        values = np.lib.format.read_array(member, allow_pickle=False)
        if member.read(1) or any(want not in (None, got) for want, got in zip(shape, values.shape, strict=False)):
            raise ValueError(f"{name} has the wrong size")
    return values


def _with_tuples(values: dict[str, Any], *names: str) -> dict[str, Any]:
    return values | {name: tuple(values[name]) for name in names}


def _read(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> Analysis:
    samples, sample_info, annotation = (
        pd.read_parquet(io.BytesIO(archive.read(f"study/{name}.parquet")))
        for name in ("samples", "sample_info", "annotation")
    )
    described = _with_tuples(manifest["study"], "covariates")
    described["notices"] = notices_from_json(described["notices"])
    values = _array(archive, "study/values", len(samples), len(described["features"]))
    table = pd.concat([samples, pd.DataFrame(values, samples.index, described["features"], copy=False)], axis=1)
    study = Study(table, sample_info=sample_info, annotation=annotation, **described)

    settings, features = Settings(**manifest["settings"]), manifest["features"]
    causes = tuple(
        Cause(
            **_with_tuples({"layers": ()} | about, "effects", "layers"),
            columns=_array(archive, f"causes/{place}", None, len(table)),
        )
        for place, about in enumerate(manifest.get("causes", ()))
    )
    design = design_of(study, settings, causes, tuple(manifest.get("time_axis", ())) or _earlier_axis(study))
    limited = Limited.nothing()
    if "checked_above" in manifest:
        count = len(feature := _array(archive, "limited/feature", None))
        limited = Limited(feature, _array(archive, "limited/sample", count), _array(archive, "limited/value", count))
    estimate = _read_estimate(archive, manifest, study, design, settings, limited)
    mean, sd = (_array(archive, name, len(features)) for name in ("mean", "sd"))
    layers = layers_of(study, features)
    fitted = Fitted(features, mean, sd, design, estimate, limited, causes if "causes" in manifest else None, layers)
    record = _with_tuples(manifest["convergence"], "history", "unconverged_features")
    notices = notices_from_json(manifest["notices"])
    if isinstance(estimate, format1.FormatOneEstimate):
        notices = tuple(dict.fromkeys([format1.NOTICE, *notices]))
    extras = {name.removeprefix(_EXTRAS): archive.read(name) for name in archive.namelist() if name.startswith(_EXTRAS)}
    return Analysis(study, settings, Convergence(**record), notices, fitted, manifest["view"], extras)


def _earlier_axis(study: Study) -> tuple[float, float]:
    """Before format 4, the mean and the SD of all fitted samples' times."""
    times = study.table.dropna(subset=list(study.covariates))["time"].to_numpy(dtype=float)
    return (float(times.mean()), float(times.std())) if np.ptp(times) else (float(times[0]), 1.0)


def _read_estimate(
    archive: zipfile.ZipFile,
    manifest: dict[str, Any],
    study: Study,
    design: Design,
    settings: Settings,
    limited: Limited,
) -> Estimate:
    size, origin = len(manifest["features"]), design.standard_time(design.origin)
    first = FirstStep(*(_array(archive, f"first_step/{field.name}", size) for field in fields(FirstStep)))
    thresholds = tuple(
        Threshold(**{**one, "grid": np.array(one["grid"]), "loss": np.array(one["loss"])})
        for one in manifest["thresholds"]
    )
    if settings.algorithm != "adjusted":
        effects = _array(archive, "random_effects_cov", 2 * size, 2 * size)
        return DenseEstimate(first, origin, thresholds, effects, _array(archive, "error_var", size))
    source = _array(archive, "pairs/source", None)
    shapes = {"target": (len(source),), "estimate": (5, len(source)), "covariance": (15, len(source))}
    parts = {name: _array(archive, f"pairs/{name}", *shape) for name, shape in shapes.items()}
    # A fit from format 1 has no `checked_above`, however often it is saved again.
    robust = "checked_above" in manifest
    squares = _array(archive, "pairs/squares", 15, len(source)) if robust else np.empty((0, len(source)))
    classes = threshold_classes(origin) if robust else format1.threshold_classes(origin)
    counts = _array(archive, "histograms", len(classes), 2, BINS)
    survey = Survey(Pairs(source, squares=squares, **parts), counts=counts, **manifest["survey"])
    data = limited.apply(measurements(study, design, manifest["features"], Runner()))
    scores = scores_of(data.values, design, first, Runner()).kept(bool(survey.floors))
    common = first, origin, thresholds, settings.resolved_rule, design.visits, survey, scores
    if not robust:
        return format1.FormatOneEstimate(*common)
    return AdjustedEstimate(*common, _array(archive, "excess", len(KINDS), size), float(manifest["checked_above"]))
