"""Recognise a reference file's layout: where its table starts, and which columns hold names, score and evidence."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import chain, permutations

from dcent.errors import InputError
from dcent.network.reference.delimited import Delimited

EVIDENCE = {
    "PEX": "protein co-expression",
    "MEX": "mRNA co-expression",
    "PIN": "physical interaction",
    "QMS": "quantitative mass spectrometry",
    "SCL": "sub-cellular co-localisation",
    "DOM": "domain interaction",
    "GIN": "similar genetic interactions",
    "GRG": "gene regulation",
    "MIR": "shared microRNA regulation",
    "TFB": "shared transcription factors",
    "PHP": "similar phylogenetic profiles",
    "coexpression": "co-expression",
    "experiments": "experiments",
    "database": "curated databases",
    "textmining": "text mining",
    "neighborhood": "gene neighbourhood",
    "fusion": "gene fusion",
    "cooccurrence": "co-occurrence across genomes",
}
_EVIDENCE_OF_COLUMN = {
    **{(f"llr{name.lower()}" if name.isupper() else name): name for name in EVIDENCE},
    "experimental": "experiments",
    "experimentallydeterminedinteraction": "experiments",
    "databaseannotated": "database",
    "automatedtextmining": "textmining",
    "neighborhoodonchromosome": "neighborhood",
    "genefusion": "fusion",
    "cooccurence": "cooccurrence",
    "phylogeneticcooccurrence": "cooccurrence",
}
_SCORES = ("ppv", "pfc", "combinedscore", "score", "confidence", "weight", "rho", "correlation", "cor", "r")
_ENDS = (("1", "2"), ("a", "b"), ("source", "target"), ("from", "to"), ("x", "y"))
_STEM = re.compile(r"(gene|protein|node|interactor|symbol|feature|uniprot|entrez|official|preferred|item|name|id|var)*")
_END_NAME = re.compile(f"{_STEM.pattern}({'|'.join(chain(*_ENDS))}){_STEM.pattern}")
_NO_SCORE = re.compile(r"p|q|(adj|raw)?[pq]val(ue)?|padj|fdr|.*id|.*index|rank|year|tax.*|organism.*|species.*")
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?\s*%?")


@dataclass(frozen=True)
class Columns:
    """Positions in a table of `width` columns whose links start at line `start`, counted from 0."""

    layout: str
    start: int
    width: int
    ends: tuple[int, int]
    score: int | None
    score_name: str = "score"
    evidence: dict[int, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()


def find_columns(table: Delimited) -> Columns:
    """The layout, by the header where there is one, and else by what the first rows hold."""
    start, header = _find_header(table.head)
    body = [row for row in table.head[start:] if _is_row(row)]
    if not body:
        raise InputError(f"{table.name} has no links. A reference network needs two names in each row.")
    width = max(len(header), Counter(map(len, body)).most_common(1)[0][0])
    if header and all(len(row) == len(header) + 1 for row in body) and _is_row_number([row[0] for row in body]):
        header = ["", *header]  # R names no column of row numbers
    elif header and any(any(row[len(header) :]) for row in body):
        width = len(header)
    labels = [_label(cell) for cell in header] + [""] * (width - len(header))
    names = [plain(label) for label in labels]

    values = [[row[column] for row in body if column < len(row) and row[column]] for column in range(width)]
    used = [column for column in range(width) if values[column]]
    if len(used) > 2 and not names[used[0]] and _is_row_number(values[used[0]]):
        used = used[1:] if header or not _is_numeric(values[used[1]]) else used
    numeric = [column for column in used if _is_numeric(values[column])]
    ends = _named_ends(names) or _unnamed_ends(table.name, used, numeric, values)
    if empty := [labels[column] for column in ends if not values[column]]:
        raise InputError(f"The column {empty[0]} of {table.name} is empty. Each row needs two names.")
    score, notices = _score(labels, [column for column in numeric if column not in ends])
    if not _named_ends(names) and len(used) - len(numeric) > 2:
        one, other = (labels[column] or column + 1 for column in ends)
        notices += (
            f"Columns {one} and {other} were taken as the linked names. To choose, call two source and target.",
        )

    channels = {column: name.removesuffix("transferred") for column, name in enumerate(names) if column != score}
    evidence = {column: _EVIDENCE_OF_COLUMN[name] for column, name in channels.items() if name in _EVIDENCE_OF_COLUMN}
    score_name = (score is not None and labels[score]) or "score"
    return Columns(_layout(names), start, width, ends, score, score_name, evidence, notices)


def plain(label: str) -> str:
    """A column's name in lower case, without its punctuation."""
    return re.sub(r"[\W_]+", "", _label(label).lower())


def _find_header(head: list[list[str]]) -> tuple[int, list[str]]:
    """The line on which the rows start, and the header above them, which is empty if none can be told."""
    for line, row in enumerate(head):
        if _is_named_header(row, head[:line], head[line + 1 :]):
            return line + 1, row

    lines = [line for line, row in enumerate(head) if _is_row(row)]
    if not lines:
        return 0, []
    width = Counter(len(head[line]) for line in lines).most_common(1)[0][0]
    lines = [line for line in lines if abs(len(head[line]) - width) <= 1]
    first = next((line for line in lines if any(map(_NUMBER.fullmatch, head[line]))), lines[0])
    # Above the first row with a number, a row as full as it, of words that do not come again, is a header.
    fullness = sum(map(bool, head[first])) - _is_row_number(head[first][:1])
    for line in reversed(range(first)):
        row = head[line]
        if sum(map(bool, row)) >= max(fullness, 2) and len(row) <= width and _is_unique(row, head[line + 1 :]):
            return line + 1, row
    return lines[0], []


def _is_unique(row: list[str], below: list[list[str]]) -> bool:
    return {cell for later in below if later != row for cell in later}.isdisjoint(filter(None, row))


def _is_named_header(row: list[str], above: list[list[str]], below: list[list[str]]) -> bool:
    if not _named_ends([plain(cell) for cell in row]) or any(map(_NUMBER.fullmatch, row)):
        return False
    # Features may be called "gene1" and "gene2" too, but then they come up again, or follow other links.
    filled = sum(map(bool, row))
    if not _is_unique(row, below) or any(_is_row(other) and sum(map(bool, other)) == filled for other in above):
        return False
    # A title such as "Links from A to B" is not as wide as the rows. Long rows may drop their last, empty cells.
    return len(row) > 8 or min((abs(len(other) - len(row)) for other in below if _is_row(other)), default=0) <= 1


def _is_row(row: list[str]) -> bool:
    return sum(map(bool, row)) >= 2 and not row[0].startswith("#")


def _is_numeric(cells: list[str]) -> bool:
    return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= len(cells)


def _is_row_number(cells: list[str]) -> bool:
    return all(cell.isdecimal() for cell in cells) and len(set(cells)) == len(cells)


def _label(cell: str) -> str:
    """FunCoup numbers its columns, and several sites start the header with a hash."""
    return re.sub(r"^#?\s*(\d+:)?", "", cell)


def _named_ends(names: list[str]) -> tuple[int, int] | None:
    """The first two columns that are named as a pair: gene1 and gene2, ProteinA and ProteinB, from and to."""
    candidates = [(column, name) for column, name in enumerate(names) if _END_NAME.fullmatch(name)]
    for (one, first), (other, second) in permutations(candidates[:20], 2):
        for left, right in _ENDS:
            stems = {(first.removesuffix(left), second.removesuffix(right))}
            stems.add((first.removeprefix(left), second.removeprefix(right)))
            if any(a == b and first != a and second != b and _STEM.fullmatch(a) for a, b in stems):
                return one, other
    return None


def _unnamed_ends(name: str, used: list[int], numeric: list[int], values: list[list[str]]) -> tuple[int, int]:
    text = [column for column in used if column not in numeric]
    # Cytoscape's SIF puts the type of interaction between the two names.
    if len(text) >= 3 and set(values[text[1]]) <= {"pp", "pd", "interacts", "interacts with", "interacts_with"}:
        return text[0], text[2]
    if len(text) >= 2:
        return text[0], text[1]
    if len(used) >= 2 and not set(text) & set(used[:2]) and all(cell.isdecimal() for cell in values[used[1]]):
        return used[0], used[1]
    raise InputError(
        f"{name} lacks two columns of names. A reference network has one link in each row: "
        "two proteins or genes, and perhaps a score."
    )


def _score(labels: list[str], numeric: list[int]) -> tuple[int | None, tuple[str, ...]]:
    names = [plain(label) for label in labels]
    for known in _SCORES:
        if known in names:
            return names.index(known), ()
    possible = [column for column in numeric if not _NO_SCORE.fullmatch(names[column])]
    likely = [column for column in possible if any(word in names[column] for word in _SCORES[3:6])] or possible
    if len(likely) == 1:
        return likely[0], (f"Column {labels[likely[0]] or likely[0] + 1} was taken as the score, higher being surer.",)
    advice = " To filter on one of its numbers, name that column score." if numeric else ""
    return None, (f"No score was found in the file, so every link counts.{advice}",)


def _layout(names: list[str]) -> str:
    if {"proteina", "ppv"} <= set(names):
        return "FunCoup 6"
    if {"gene1", "pfc"} <= set(names):
        return "FunCoup 4 or 5"
    return "STRING" if "combinedscore" in names else "edge list"
