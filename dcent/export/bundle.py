"""The one set of files that the dashboard's download and `dcent fit` both give."""

import hashlib
import io
import json
import platform
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from importlib.metadata import version
from typing import Any

import pandas as pd

from dcent.errors import listing
from dcent.export import contents, graphs
from dcent.export.command import repeat_command
from dcent.export.edges import EdgeFile
from dcent.export.formats.workbook import workbook_bytes
from dcent.export.limited import limited_by_feature
from dcent.export.methods.paragraph import methods_text
from dcent.export.notices import shared_notices, significance_notice, simulation_notices, stale_notice
from dcent.export.report.page import report_html
from dcent.export.results import Results
from dcent.export.summary.outline import summary_lines
from dcent.export.tables import csv_bytes, direct_table, flat_table, marked_stale, other_labels, with_label_columns
from dcent.figures.provenance import of_fit
from dcent.figures.wording import selection_rule
from dcent.kinds import KINDS
from dcent.model import Progress
from dcent.model.results.fit import adjusted_model
from dcent.model.running.passes import watching_passes
from dcent.model.running.tasks import Runner
from dcent.version import __version__

MOST_MATRIX_FEATURES = 1000
LIBRARIES = ("numpy", "scipy", "pandas", "networkx", "pyarrow")

File = tuple[str, Iterable[bytes]]


def bundle_parts(results: Results, analysis: bytes | None = None, progress: Progress | None = None) -> Iterator[File]:
    """Each file's name, and its content in pieces, which are made as they are taken: take them before the next file.

    A bundle is made to be passed on, so it holds subject-level data only if the saved `analysis` is given.
    """
    checksums: dict[str, str] = {}

    def summed(name: str, content: bytes | Iterable[bytes]) -> Iterator[bytes]:
        checksum = hashlib.sha256()
        for piece in [content] if isinstance(content, bytes) else content:
            checksum.update(piece)
            yield piece
        checksums[name] = checksum.hexdigest()

    for name, content in _files(results, analysis, progress or (lambda fraction, stage: None)):
        yield name, summed(name, content)
    listed = _contents(results, [*checksums, contents.CONTENTS_FILE, contents.SETTINGS_FILE])
    yield contents.CONTENTS_FILE, summed(contents.CONTENTS_FILE, listed)
    settings = {**_settings(results), "sha256": checksums}
    yield contents.SETTINGS_FILE, [json.dumps(settings, indent=2).encode() + b"\n"]


def bundle_files(
    results: Results, analysis: bytes | None = None, progress: Progress | None = None
) -> Iterator[tuple[str, bytes]]:
    """The same files, each in one piece."""
    return ((name, b"".join(pieces)) for name, pieces in bundle_parts(results, analysis, progress))


def zip_bytes(files: Iterable[tuple[str, bytes]]) -> bytes:
    """The files in one zip."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in files:
            archive.writestr(name, data)
    return packed.getvalue()


def omissions(results: Results) -> list[str]:
    """What a bundle of these results leaves out for its size, in sentences."""
    count, networks = len(results.fit.features), results.networks
    may_be_cut = results.rows_written(pairs := count * (count - 1) // 2) < pairs
    notes = list(filter(None, (EdgeFile(results, kind).omission() for kind in networks if may_be_cut)))
    complete = "" if notes else "The edge tables are complete. "
    if cut := [kind for kind, one in networks.items() if results.rows_written(len(one.links)) < len(one.links)]:
        notes.append(
            f"The workbook and the GraphML files ({listing(cut)}) have no more edges than those tables. "
            "Each feature's degree, strength, betweenness and community are still those of the whole network."
        )
    for kind, network in networks.items():
        if kind not in cut and len(network.links) > graphs.MOST_GRAPHML_EDGES:
            notes.append(
                f"{kind}.graphml has the strongest {graphs.MOST_GRAPHML_EDGES:,} of {len(network.links):,} edges. "
                f"{kind}_edges.csv has them all."
            )
    if any(len(table) < len(whole) for table, whole in results.compared_edges.values()):
        notes.append(
            "Of the model's edges that the reference lacks or cannot judge, comparison.csv and comparison_unknown.csv "
            "list only the strongest. The statistics count them all, and --all-edges writes them all."
        )
    if count > MOST_MATRIX_FEATURES:
        notes.append(
            f"The matrices are left out: they are written up to {MOST_MATRIX_FEATURES:,} features, not for {count:,}. "
            f"{complete}For a matrix, open the saved analysis in Python with dcent.load."
        )
    return notes


def _files(
    results: Results, analysis: bytes | None, progress: Progress
) -> Iterator[tuple[str, bytes | Iterable[bytes]]]:
    fit, runner, failures = results.fit, Runner(progress), list[str]()

    def attempted(name: str, make: Callable[[], bytes]) -> Iterator[tuple[str, bytes]]:
        """For a file that only restates the tables, whose failure should not cost the others."""
        try:
            content = make()
        except Exception as error:
            failures.append(f"{name} could not be made ({str(error) or type(error).__name__}).")
        else:
            yield name, content

    with watching_passes(lambda fraction, stage: progress(0, "Checking which edges survive adjustment")):
        adjusted_model(fit)
    edge_files = [EdgeFile(results, kind) for kind in results.networks]
    for done, file in enumerate(edge_files):
        share = 0.3 / len(edge_files)
        yield f"{file.name}.csv", file.csv(runner.part(f"Writing {file.name}.csv", share * done, share * (done + 1)))
    others = _tables(results, progress)
    private = {name: others.pop(name) for name in list(others) if f"{name}.csv" in contents.PRIVATE_FILES}
    for name, table in others.items():
        progress(0.4, "Writing the tables")
        yield f"{name}.csv", csv_bytes(table)
    tables = {file.name: file.first_rows() for file in edge_files} | others
    progress(0.45, "Writing the workbook")
    about, rows = [*_summary(results), *shared_notices(results)], {file.name: file.rows for file in edge_files}
    yield from attempted(contents.WORKBOOK_FILE, partial(workbook_bytes, tables, about, rows))
    for kind in results.networks:
        progress(0.65, "Writing the networks")
        yield from attempted(f"{kind}.graphml", partial(graphs.network_graphml, results, kind, tables[f"{kind}_edges"]))
    for finding in results.findings:
        for name, graph in finding.graphs().items():
            yield from attempted(f"{name}.graphml", partial(graphs.finding_graphml, results, graph))
    if len(fit.features) <= MOST_MATRIX_FEATURES:
        # A column of marks would spoil the square, so the corner cell carries the mark of simulated data.
        corner = "feature (simulated data)" if fit.study.simulated else "feature"
        corner += " (fit out of date)" * bool(results.stale)
        for name, matrix in _matrices(results):
            progress(0.75, "Writing the matrices")
            yield f"{name}.csv", csv_bytes(matrix.rename_axis(index=corner))
    progress(0.9, "Writing the report")
    yield contents.METHODS_FILE, methods_text(results).encode()
    yield from attempted(contents.REPORT_FILE, lambda: report_html(results).encode())
    if failures:
        yield contents.FAILURES_FILE, "\n".join([*failures, "The other files are whole.\n"]).encode(errors="replace")
    if analysis is not None:
        yield contents.ANALYSIS_FILE, analysis
        yield from ((f"{name}.csv", csv_bytes(table)) for name, table in private.items())


def _tables(results: Results, progress: Progress) -> dict[str, pd.DataFrame]:
    """All but the edge tables."""
    fit = results.fit

    def flat(table: pd.DataFrame, simulated: bool) -> pd.DataFrame:
        return flat_table(marked_stale(with_label_columns(table, fit.study.labels), results.stale), simulated)

    progress(0.3, "Describing the features")
    tables = {"changes": fit.changes()} if results.has_course else {}
    tables |= {"nodes": results.nodes, "features": fit.feature_table, **results.checks}
    for finding in results.findings:
        progress(0.35, f"Describing the {finding.key}")
        tables |= finding.tables()
    tables["direct_links"] = direct_table(fit, results.with_verdicts)
    if len(fit.limited):
        tables["limited_features"] = limited_by_feature(fit)
        tables["limited_values"] = fit.limited
    tables = {name: flat(table, fit.study.simulated) for name, table in tables.items()}
    if results.reference is not None and (comparison := results.comparison) is not None:
        written = results.compared_edges
        compared = {
            "comparison": results.marked(written["comparison"][0]),
            "comparison_hubs": comparison.hubs,
            "comparison_unknown": results.marked(written["comparison_unknown"][0]),
            "reference_matches": results.reference.matches,
        }
        tables |= {name: flat(table, results.simulated_comparison) for name, table in compared.items()}
    return tables


def _matrices(results: Results) -> Iterator[tuple[str, pd.DataFrame]]:
    fit = results.fit
    for kind, network in results.networks.items():
        yield f"{kind}_matrix", fit.marginal(results.time) if KINDS[kind].needs_time else fit.correlation(kind)
        if fit.has_tests:
            yield f"{kind}_p_matrix", fit.p_values(kind, network.t)
    covariance = fit.random_effects_cov
    labels = [f"{feature}:{effect}" for feature, effect in covariance.index]
    yield "random_effects_cov", pd.DataFrame(covariance.to_numpy(), labels, labels)


def _summary(results: Results) -> list[str]:
    fit, label = results.fit, results.fit.study.time_label
    return [
        f"Results of DCENt {__version__}, algorithm {fit.settings.algorithm}.",
        f"{of_fit(fit, results.selection)}.",
        *stale_notice(results),
        *simulation_notices(results),
        *summary_lines(results),
        f"Edges are the pairs with {selection_rule(results.selection)}, where ρ is the column rho.",
        *filter(None, [significance_notice(results)]),
        f"The level network, which the files call intercept, is at {label} {fit.origin:g}.",
        f"The marginal network's GraphML file and matrices are at {label} {results.time:g}.",
        *(
            [f"The {KINDS[results.compared].name} network is compared with {results.reference.name}."]
            if results.reference
            else []
        ),
        *(sentence for finding in results.findings for sentence in finding.sentences()),
        *omissions(results),
        *contents.describe_columns(fit, results.selection.fdr is None, results.selection.layers),
        *[contents.LABEL_COLUMNS] * bool(other_labels(fit.study.labels)),
    ]


def _contents(results: Results, names: list[str]) -> bytes:
    if contents.ANALYSIS_FILE in names:
        privacy = f"{contents.ANALYSIS_FILE} holds every subject's measurements. Remove it before you share the rest."
        others = " and ".join(name for name in contents.PRIVATE_FILES[1:] if name in names)
        privacy += f" Remove {others} too, for the same reason."
    else:
        privacy = "No file here holds a subject's measurements."
    privacy += f" {contents.SETTINGS_FILE} repeats your settings, so it names any sample or column that they name."
    parts: list[Sequence[str]] = [_summary(results), [privacy], contents.describe_files(names), shared_notices(results)]
    return ("\n\n".join("\n".join(lines) for lines in parts if lines) + "\n").encode()


def _settings(results: Results) -> dict[str, Any]:
    fit, reference = results.fit, results.reference
    compared = reference and {"file": reference.name, "network": results.compared, **asdict(results.reference_filter)}
    return {
        "command": repeat_command(results),
        "simulated": fit.study.simulated,
        **({"out_of_date": results.stale} if results.stale else {}),
        "study": {**fit.study.record, "covariates": fit.study.covariates},
        "model": asdict(fit.settings),
        "fit": {
            "origin": fit.origin,
            "rule": fit.rule,
            "strengths": {threshold.entries: float(threshold.strength) for threshold in fit.thresholds},
            "converged": bool(fit.convergence.converged),
            "iterations": fit.convergence.iterations,
        },
        "view": results.view(),
        "reference": compared,
        "versions": {
            "dcent": __version__,
            "python": platform.python_version(),
            **{name: version(name) for name in LIBRARIES},
        },
    }
