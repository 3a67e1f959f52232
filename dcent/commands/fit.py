"""`dcent fit`: read, prepare, fit and write, refusing whatever can be refused before the long step."""

import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import asdict, replace

import pandas as pd

from dcent import model
from dcent.commands import inputs
from dcent.commands.saving import analysis_of, chosen_gene_sets, with_saved
from dcent.commands.terminal import Terminal, printable
from dcent.errors import InputError, listing
from dcent.export.bundle import bundle_parts, omissions
from dcent.export.contents import ANALYSIS_FILE, FAILURES_FILE, PRIVATE_FILES, REPORT_FILE
from dcent.export.control import caveats, control_table, verdicts
from dcent.export.edges import BYTES_A_ROW, EdgeFile
from dcent.export.flags import Flags
from dcent.export.folder import check_folder, write_folder
from dcent.export.notices import no_edges, significance_notice, simulation_notices
from dcent.export.results import Results
from dcent.export.summary.outline import summary_lines
from dcent.export.tables import rows_of_use
from dcent.figures.wording import selection_rule
from dcent.kinds import KINDS, SLOPE
from dcent.model.running.passes import watching_passes
from dcent.network import Selection
from dcent.network.reference.scope import comparison_notices, describe_scope, overstates_new
from dcent.notices import Notice
from dcent.paths import expand_home
from dcent.saved.extras import Extras, extras_of
from dcent.study import Study
from dcent.study.layers.spans import layers_spanned
from dcent.study.limits import size_text
from dcent.study.prepare.quality import outlying_samples, value_notices


def run_fit(given: Flags, terminal: Terminal) -> None:
    """Write the bundle that the flags ask for, and a summary on standard output."""
    inputs.check_flags(given)
    folder, earlier = given["out"], check_folder(given["out"])
    if ANALYSIS_FILE in earlier and inputs.is_saved_analysis(given):
        given = {**given, "save_analysis": True}  # or the run could remove the very file that it started from
    results = _analyse(given, terminal)
    terminal.notify(notice for finding in results.findings for notice in finding.notices())
    terminal.say("Notice", simulation_notices(results))
    for kind in results.fit.kinds:
        if results.networks[kind].links.empty:
            terminal.say(f"Empty {KINDS[kind].name} network", [no_edges(results, kind)])
    analysis = analysis_of(results) if "save_analysis" in given else None
    names = write_folder(folder, bundle_parts(results, analysis, terminal.progress))
    terminal.clear()
    if analysis is not None:
        private = [name for name in PRIVATE_FILES if name in names]
        terminal.say(
            "Notice", [f"{one} holds subject-level data. Remove it before you share the folder." for one in private]
        )
    counts = ", ".join(f"{len(results.networks[kind].links):,} {KINDS[kind].name}" for kind in results.fit.kinds)
    lines = [
        f"Edges with {selection_rule(results.selection)}: {counts}.",
        *_findings(results),
        *map(printable, summary_lines(results)),
        f"Wrote {len(names)} files to {folder}." + f" Start with {REPORT_FILE}." * (REPORT_FILE in names),
    ]
    sys.stdout.write("\n".join(lines) + "\n")
    if FAILURES_FILE in names:
        raise InputError(" ".join((expand_home(folder) / FAILURES_FILE).read_text(encoding="utf-8").splitlines()))


def _findings(results: Results) -> Iterator[str]:
    """How far the edges can be trusted, the findings, and what the reference knows of them."""
    if notice := significance_notice(results):
        doubtful = results.fit.has_tests and any(
            count < len(results.networks[kind].links) for kind, count in results.significant.items()
        )
        yield notice + " The others may be chance: --fdr 0.05 keeps only significant pairs." * doubtful
    yield from (printable(sentence) for finding in results.findings for sentence in finding.sentences())
    if (control := results.checks.get("negative_control")) is not None:
        yield from (f"Negative control, {KINDS[kind].name}: {verdict}" for kind, verdict in verdicts(control).items())
        yield from caveats(results.fit)
    if results.reference is not None and results.comparison is not None:
        scope = describe_scope(results.reference, results.reference_filter, results.fit.features)
        unfair = overstates_new(results.reference, results.reference_filter)
        yield scope + " That makes many edges look new: --only-in-file leaves them out." * unfair
        yield results.comparison.summary()


def _analyse(given: Flags, terminal: Terminal) -> Results:
    terminal.progress(None, "Reading the study")
    saved = inputs.saved_analysis(given) if inputs.is_saved_analysis(given) else None
    study, settings = (saved.study, saved.settings) if saved else inputs.study_and_settings(given)
    selection, at = inputs.selection(given, saved.view if saved else {}, study), inputs.marginal_time(given, study)
    terminal.say("Study", [_describe(study)])
    terminal.notify([*study.notices, *_about_values(study)])
    asked = inputs.questions(given, study, settings)
    if "reference" in given:
        terminal.progress(None, "Reading the reference")
    reference, reference_filter = inputs.reference_and_filter(given, study)
    terminal.say("Notice", comparison_notices(reference, reference_filter) if reference else ())
    extras = extras_of(saved) if saved else Extras()
    gene_sets = chosen_gene_sets(given, extras, saved.view if saved else {})
    with model.cluster(given["dask"]) if "dask" in given else nullcontext() as executor:
        fit = saved or model.fit(study, progress=terminal.progress, executor=executor, **asdict(settings))
        terminal.notify(fit.notices)
        compared, all_edges = given.get("compare", fit.kinds[0]), "all_edges" in given
        results = Results(
            fit, selection, at, reference, reference_filter, compared, gene_sets=gene_sets, all_edges=all_edges
        )
        with watching_passes(lambda fraction, stage: terminal.progress(fraction, "Choosing the edges")):
            terminal.say("Notice", list(_sizes(with_saved(results, extras))))
        checks = dict(_checks(given, fit, selection, terminal, executor))
        return with_saved(replace(results, checks=checks), extras).answered(asked, terminal.progress, executor)


def _sizes(results: Results) -> Iterator[str]:
    """What will be left out for its size, or else what --all-edges is about to cost."""
    yield from omissions(results)
    for file in (EdgeFile(results, kind) for kind in results.networks if results.all_edges):
        if any(rows_of_use(total) < total for total in file.totals.values()):
            yield f"{file.name}.csv will have {file.rows:,} rows, in about {size_text(file.rows * BYTES_A_ROW)}."


def _checks(
    given: Flags, fit: model.Fit, selection: Selection, terminal: Terminal, executor: Executor | None
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each table's `attrs` holds the flag that asked for it."""
    common = {**asdict(selection), "seed": fit.settings.seed, "progress": terminal.progress, "executor": executor}
    if shuffles := given.get("shuffles"):
        yield "negative_control", control_table(model.negative_control(fit, shuffles=shuffles, **common))
    if resamples := given.get("resamples"):
        table = model.edge_stability(fit, SLOPE.key, resamples=resamples, **common)
        table.attrs = {"resamples": resamples}
        yield "slope_stability", table


def _describe(study: Study) -> str:
    table, covariates = study.table, listing(study.covariates) or "none"
    which = layers_spanned(study, study.features) or listing(study.features, 3)
    return (
        f"{len(study.features):,} features ({which}), {table['subject'].nunique():,} subjects, "
        f"{len(table):,} samples, {study.time_label} {table['time'].min():g} to {table['time'].max():g}; "
        f"covariates: {covariates}."
    )


def _about_values(study: Study) -> Iterator[Notice]:
    found = outlying_samples(study)
    yield from value_notices(study, found)
    if samples := [f"{subject}={time:g}" for subject, time in zip(found["subject"], found["time"], strict=True)]:
        yield Notice(
            f"The samples that stand apart, as --exclude-sample takes them: {listing(samples, 20)}.", "outliers"
        )
