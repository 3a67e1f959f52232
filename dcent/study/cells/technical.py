"""Names that belong to the laboratory's work, and not to what it measured. Each pattern must fit the whole name."""

import re


def _phrase(pattern: str) -> re.Pattern[str]:
    """A space in the pattern stands for any punctuation between words, or none."""
    return re.compile(pattern.replace(" ", r"[\W_]*"), re.I)


_NUMBER = "(?:id|no|nr|num|number|code|barcode|position|pos)"
_AMOUNT = "(?:vol|volume|conc|concentration|amount|input|yield)"
_WAIT = "(?:time|delay|duration|days|hours|minutes|months|years)"
_UNIT = "(?: (?:[uµμm]l|[nuµμ]g(?: [uµμm]l)?|(?:deg )?[cf]|celsius|h|hrs?|hours|min|days|months|years|pct|percent|m))?"
_HANDLING = (
    f"(?:sample |cryo )?(?:tube|vial|aliquot|rack|box|shelf|freezer|cartridge)(?: {_NUMBER})?|(?:kit|chip) {_NUMBER}",
    f"(?:plate|well) (?:position|pos|row|column|col)|(?:sample|aliquot|tube|input|elution|injection|loading) {_AMOUNT}",
    "(?:freezer|fridge|storage|room|ambient|shipping|transport|incubation) (?:temp|temperature|humidity)",
    f"(?:freezer|storage|processing|shipping|transport|incubation|ischa?emia|centrifugation) {_WAIT}",
    f"{_WAIT} (?:from (?:collection|draw|sampling) )?(?:in|to|until) (?:freez(?:er?|ing)|storage|processing|spin)",
    "(?:(?:n|no|number)(?: of)? )?(?:freeze )?thaws?(?: cycles?| count)?|post mortem interval",
    "(?:sample )?(?:dilution|dil factor)(?: factor)?|(?:ha?emolysis|lipa?emia|icterus)(?: index| score| grade)?",
    "(?:run|injection|acquisition|extraction|processing|analysis) (?:order|sequence|index)",
    f"(?:rna|dna|library) (?:{_AMOUNT}|quality|integrity)(?: number| score)?|rin e|dv200|(?:a|od)? 260 a? 2[38]0",
    "(?:lib|library) size|(?:read|seq|sequencing) depth|(?:size|norm|normali[sz]ation) factors?|binding density",
    "(?:total|n|num|number of|raw|(?:uniquely |un)?mapped) (?:reads|events|beads)|total (?:counts|umis?)|bead count",
    "(?:mapping|alignment|duplication) rate|(?:pct|percent) (?:counts )?(?:mt|mito|mapped|rrna)|n(?:count|feature) rna",
)
# Most features are named like IL6 or ENSG00000136244, so passing those over saves most of the work.
_CODE = re.compile(r"(?!DV200|LOG2)[A-Z]+\d[A-Z\d.]*")
_TECHNICAL = _phrase(f"(?:{'|'.join(_HANDLING)}){_UNIT} ")
# What HTSeq, STAR, featureCounts, MetaPhlAn, HUMAnN, Kraken and QIIME could give to no feature.
_REMAINDER = re.compile(
    r"__(?:no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)|UNKNOWN|Unassigned_[A-Z][A-Za-z_]+|"
    r"N_(?:unmapped|multimapping|noFeature|ambiguous)|"
    r"(?i:(?:[kd]__)?un(?:classified|assigned|mapped|aligned|integrated|grouped)(?:; ?[a-z]?__)*)"
)
# The probes and spike-ins of nCounter, GeoMx, Xenium, Affymetrix, Agilent and qPCR panels. ERCC1 is a gene.
_CONTROL = re.compile(
    r"(?:LIG_)?(?:POS|NEG)_[A-H](?: ?\([\d.]+\))?|ERCC[-_.]\d{5}(?:\.\d)?|SIRV\d+|AFFX[-_.].+|UniSp\d(?: IPC)?|"
    r"Neg(?:Probe|Prb|ControlProbe|ControlCodeword).*|DarkCorner\d?|GE_BrightCorner|[HMR]GDC|"
    r"(?i:(?:pos|neg|positive|negative|spike[ _-]?in)[ _.-]?(?:control|ctrl)(?:[ _.-]?\w{1,2})?)"
)


def is_code(name: str) -> bool:
    """Whether the name is a symbol or an accession with a number, and so no phrase."""
    return bool(_CODE.fullmatch(name))


def is_technical(name: str) -> bool:
    """Whether the name means how a sample was kept or run.

    >>> [is_technical(name) for name in ("Tube no", "Freezer temp (°C)", "lib.size", "Temperature", "Forkhead box")]
    [True, True, True, False, False]
    """
    return not is_code(name) and bool(_TECHNICAL.fullmatch(name))


def is_remainder(name: str) -> bool:
    """Whether the name means the reads that belong to no feature.

    >>> [is_remainder(name) for name in ("__no_feature", "UNCLASSIFIED", "Dorea_unclassified", "Unknown")]
    [True, True, False, False]
    """
    return bool(_REMAINDER.fullmatch(name))


def is_control(name: str) -> bool:
    """Whether the name is that of a control probe or a spike-in."""
    return bool(_CONTROL.fullmatch(name))
