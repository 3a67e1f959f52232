"""The flags of `dcent fit`. Each is stored under its setting's name, and only if given: defaults live elsewhere."""

import argparse
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from dcent.commands.inputs import OF_A_LAYER
from dcent.export.findings import FINDINGS
from dcent.export.flags import Flag, flag, number
from dcent.export.results import USUAL_GENE_SETS
from dcent.export.tables import MOST_WHOLE, STRONGEST
from dcent.findings.gene_sets.collection import BUNDLED
from dcent.kinds import KINDS
from dcent.model import ALGORITHMS, RULES, TRENDS, Settings
from dcent.network import ReferenceFilter, Selection
from dcent.paths import expand_home
from dcent.study import ReadOptions
from dcent.study.prepare.transforms import TRANSFORMS


def add_fit_flags(parser: argparse.ArgumentParser) -> None:
    """All flags, in the order of the dashboard's pages."""
    data = "The measurements, in one file or several (visits, plates, panels); or a saved analysis (.dcent)."
    parser.add_argument("data", nargs="*", metavar="DATA", help=data)
    _add(parser, "out", "DIR", "Where the results go. An earlier run in it is replaced.", expand_home, required=True)
    layer = (
        "One layer of several, such as proteins. Flags of reading and preparation, and --covariate, "
        "hold for the layer that they follow; before the first --layer, they hold for all."
    )
    parser.add_argument(flag("layer"), nargs="+", metavar=("NAME", "DATA"), action=_Layer, help=layer)
    _switch(parser, "example", "Fit the simulated example in place of DATA.")
    _switch(parser, "save_analysis", "Also write analysis.dcent, for the dashboard. It holds subject-level data.")
    _switch(parser, "quiet", "Show no progress. Notices are still shown.")
    _add(parser, "dask", "ADDRESS", "Run on the Dask cluster with this scheduler, such as tcp://127.0.0.1:8786.")
    _reading(parser.add_argument_group("reading (what is not given is detected)"))
    _preparation(parser.add_argument_group("preparation"))
    _model(parser.add_argument_group("model"))
    _edges(parser.add_argument_group("edges"))
    sets = f"Test the modules against {', '.join(BUNDLED)} or a GMT file. Default: {USUAL_GENE_SETS[0]}."
    _repeated(parser.add_argument_group("gene sets"), "gene_sets", "NAME|FILE", sets)
    for finding in FINDINGS:
        _declared(parser.add_argument_group(finding.key), finding.flags)
    _reference(parser.add_argument_group("reference network"))


def _reading(group: Any) -> None:
    _repeated(group, "samples", "FILE", "A sheet of the samples' subjects, times and covariates, or one of subjects.")
    _add(group, "subject", "COLUMN", "The column that says who was sampled.")
    _add(group, "time", "COLUMN", "The column that says when.")
    _add(group, "annotation", "FILE", "A table that describes the features. One of its columns holds their names.")
    _add(group, "label", "COLUMN", "The annotation's column to label features by, or feature for their own names.")
    for option in fields(ReadOptions):
        name, meaning = option.name, option.metadata["help"]
        if name == "roles":
            _repeated(group, name, "COLUMN=ROLE", meaning, _named)
        elif name == "time_map":
            _repeated(group, name, "LABEL=TIME", meaning, _visit)
        elif name == "missing":
            _repeated(group, name, "TEXT", meaning)
        else:
            _add(group, name, name.split("_")[-1].upper(), meaning, int if "int" in str(option.type) else str)


def _preparation(group: Any) -> None:
    _choice(group, "transform", TRANSFORMS, "Applied before features are filtered. Default: none.")
    _add(group, "max_missing", "SHARE", "Keep features missing in at most this share of samples, 0 to 1.", number)
    _add(group, "min_prevalence", "SHARE", "Keep features measured and not zero in at least this share.", number)
    _switch(group, "drop_undetected", "Leave out assays with most values below their limit of detection.")
    _add(group, "most_variable", "N", "Keep the N features of the largest variance.", int)
    _repeated(group, "features", "NAME", "Keep this feature, by its name, symbol or accession.")
    _add(group, "feature_list", "FILE", "Keep the features named in this text file.")
    _add(group, "min_visits", "N", "Keep subjects with at least N samples.", int)
    _add(group, "subset_by", "COLUMN", "Keep samples by this covariate, with the next three flags.")
    _repeated(group, "subset_levels", "VALUE", "A value of it to keep.")
    _add(group, "subset_from", "X", "Its lowest value to keep.", number)
    _add(group, "subset_to", "X", "Its highest value to keep.", number)
    _add(group, "time_from", "T", "The first time to keep.", number)
    _add(group, "time_to", "T", "The last time to keep.", number)
    _repeated(group, "exclude_subjects", "SUBJECT", "Leave out this subject.")
    _repeated(group, "exclude_samples", "SUBJECT=TIME", "Leave out this sample.", _sample)


def _model(group: Any) -> None:
    default = Settings()
    _choice(group, "algorithm", ALGORITHMS, "Default: adjusted, which allows for noise that a sample's features share.")
    _repeated(group, "covariates", "COLUMN", "Adjust for this column.")
    causes = "Remove the technical causes that the fit finds, all of them, or one that a notice names."
    _repeated(group, "adjust", "technical|all|NAME", causes)
    _repeated(group, "interactions", "COLUMN", "Let this covariate's effect change with time.")
    _switch(group, "shared_covariates", "One covariate effect for all features, as in the paper.")
    _switch(group, "capping", "Do not limit the values that lie far from their feature's mean trend.", "store_false")
    _choice(
        group, "trend", TRENDS, "The mean over time. Default: auto, a curve for adjusted and a line for the others."
    )
    group.add_argument(flag("window"), nargs=2, type=number, metavar=("FIRST", "LAST"), help="Fit only these times.")
    _add(group, "origin", "T|first", "The time of the level network. Default: the mean time.", time_or_first)
    _choice(group, "rule", RULES, "The threshold rule. Default: adaptive_lasso for adjusted, else soft.")
    _add(group, "strength", "LAMBDA", "The threshold in standard errors. Default: chosen from the data.", number)
    _add(group, "folds", "N", f"Folds of the cross-validation in DCENt 1 and 2. Default: {default.folds}.", int)
    _add(group, "seed", "N", f"The seed of the folds, null copies and resamples. Default: {default.seed}.", int)
    _add(group, "tolerance", "X", f"DCENt 1 and 2 stop under this change. Default: {default.tolerance:g}.", number)
    _add(group, "max_iterations", "N", f"They stop here regardless. Default: {default.max_iterations}.", int)


def _edges(group: Any) -> None:
    _add(group, "cutoff", "X", f"An edge has |rho| over this. Default: {Selection().cutoff}.", number)
    rate = "It also has q at most this (adjusted only). The dashboard starts at 0.05, and its Off is 1."
    _add(group, "fdr", "Q", f"{rate} Without this flag, rho is thresholded and no test applies.", number)
    between = "Keep only the links between layers, or between two named ones. q is then among those pairs."
    _add(group, "between", "LAYER", between, nargs="*")
    every = f"Write every edge. Without it, a network of over {MOST_WHOLE:,} gives its strongest {STRONGEST:,}."
    _switch(group, "all_edges", every)
    _add(group, "at", "T", "The time of marginal.graphml and its matrices. Default: the first time.", number)
    _add(group, "shuffles", "N", "Run the negative control with N sign flips and N shuffles of the visits.", int)
    _add(group, "resamples", "N", "Measure the slope edges' stability over N resamples of the subjects.", int)


def _declared(group: Any, flags: Iterable[Flag]) -> None:
    for one in flags:
        if one.metavar is None:
            _switch(group, one.name, one.meaning)
        else:
            (_repeated if one.repeats else _add)(group, one.name, one.metavar, one.meaning, one.parse)


def _reference(group: Any) -> None:
    _add(group, "reference", "FILE", "A FunCoup file, a STRING file or any edge list to compare with.")
    _switch(group, "example_reference", "Compare with the example's simulated reference.")
    _add(group, "mapping", "FILE", "A table from the study's features to the reference's identifiers.")
    _choice(group, "compare", KINDS, "The network to compare. Default: slope.")
    _add(group, "score", "X", f"The lowest score of a link. Default: {ReferenceFilter().score}.", number)
    _add(group, "evidence", "TYPE", "Keep the links with this type of evidence, such as PEX.")
    _switch(group, "only_in_file", "Treat features that the reference never names as unknown, not as unconnected.")


def _add(group: Any, name: str, metavar: str | None, meaning: str, parse: Any = str, **more: Any) -> None:
    group.add_argument(flag(name), dest=name, metavar=metavar, help=meaning.replace("%", "%%"), type=parse, **more)


def _choice(group: Any, name: str, choices: Any, meaning: str) -> None:
    _add(group, name, None, meaning, choices=list(choices))


def _repeated(group: Any, name: str, metavar: str, meaning: str, parse: Any = str) -> None:
    _add(group, name, metavar, f"{meaning} Repeat the flag for more.", parse, action=_Append)


def _switch(group: Any, name: str, meaning: str, action: str = "store_true") -> None:
    group.add_argument(flag(name), dest=name, action=action, help=meaning)


class _Append(argparse.Action):
    def __call__(self, parser: Any, namespace: argparse.Namespace, values: Any, option_string: Any = None) -> None:
        # Before Python 3.13, argparse turns the value of --missing=-- into an empty list.
        vars(namespace).setdefault(self.dest, []).append("--" if values == [] else values)


class _Layer(argparse.Action):
    """Puts the flags of a layer that came before it aside: `layer` lists its words with them."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, values: Any, option_string: Any = None) -> None:
        given = vars(namespace)
        given.setdefault(self.dest, []).append(
            (values, {name: given.pop(name) for name in OF_A_LAYER if name in given})
        )


def time_or_first(text: str) -> float | str:
    """The name of this function is part of argparse's message."""
    return text if text == "first" else number(text)


def _named(text: str) -> tuple[str, str]:
    """Split at the last equals sign, since a name may hold one."""
    name, equals, value = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} lacks an equals sign: write NAME=VALUE")
    return name, value


def _visit(text: str) -> tuple[str, float | None]:
    return (text[:-1], None) if text.endswith("=") else _sample(text)


def _sample(text: str) -> tuple[str, float]:
    name, time = _named(text)
    try:
        return name, number(time)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} needs a number after its equals sign") from None
