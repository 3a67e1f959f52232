import contextlib
import gzip
import io
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dcent.errors import InputError
from dcent.network.reference import scan
from tests.network.builders import links, read

FEATURES = ["IL6", "TNF", "CCL2", "CRP"]
EXPECTED = {("IL6", "TNF"): 0.9, ("TNF", "CCL2"): 0.5}
PLAIN = "from,to,weight\nIL6,TNF,0.9\nCCL2,TNF,0.5\n"


def zipped(text):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("links.csv", text)
    return buffer.getvalue()


def workbook(text):
    pd.read_csv(io.StringIO(text)).to_excel(buffer := io.BytesIO(), index=False, startrow=2, startcol=1)
    return buffer.getvalue()


SPELLINGS = {
    "no header": "IL6\tTNF\t0.9\nCCL2\tTNF\t0.5",
    "own header": "Bait,Prey,p value,Sureness\nIL6,TNF,0.01,0.9\nCCL2,TNF,0.02,0.5\n",
    "decimal commas": "IL6;TNF;0,9\r\nCCL2;TNF;0,5\r\n",
    "blanks and decimal commas": "IL6 TNF 0,9\nCCL2 TNF 0,5\n",
    "aligned": "IL6    TNF   0.9\n  CCL2 TNF   0.5\n",
    "title and footer": "Links from A to B, 2024\n\n" + PLAIN + "\n# end\nTotal: 2\n",
    "empty rows and columns": ",,,,\n,gene 1,gene 2,Score,\n,IL6,TNF,0.9,\n,,,,\n,CCL2,TNF,0.5,\n",
    "R's row names": '"x" "y" "w"\n"1" "IL6" "TNF" 0.9\n"2" "CCL2" "TNF" 0.5\n',
    "pandas's index": ",bait,prey,w\n0,IL6,TNF,0.9\n1,CCL2,TNF,0.5\n",
    "a database called source": "source,score,symbol_b,symbol_a\nKEGG,0.9,IL6,TNF\nKEGG,0.5,CCL2,TNF\n",
    "padding, case and percent": 'a, b, score\n il6 , "tnf", 90%\nCcl2, TNF., 50 %\n',
    "signed": "IL6,TNF,0.9\nCCL2,TNF,−0.5\n",
    "stray quotation mark": 'a,b,score,note\nIL6,TNF,0.9,"odd\nCCL2,TNF,0.5,also"\n',
    "UTF-16": PLAIN.encode("utf-16"),
    "zip": zipped(PLAIN),
    "workbook": workbook(PLAIN),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_ordinary_spellings_give_the_same_links(spelling):
    assert links(read(SPELLINGS[spelling], FEATURES)) == EXPECTED


@pytest.mark.parametrize(
    "text", ["IL6,TNF\nCCL2,TNF\n", "IL6 pp TNF\nCCL2 pp TNF\n", "a,b,p\nIL6,TNF,0.01\nCCL2,TNF,0.1\n"]
)
def test_without_a_score_every_link_counts(text):
    reference = read(text, FEATURES)
    assert set(links(reference, score=5)) == set(EXPECTED)
    assert reference.score_name is None and "No score" in reference.notices[0]


def test_features_named_like_a_header_are_not_taken_for_one():
    names = ["gene1", "gene2", "gene3", "gene4"]
    assert len(links(read("gene1,gene2\ngene2,gene3\n", names))) == 2
    assert len(links(read("gene3,gene4\ngene1,gene2\n", names))) == 2


def test_what_was_dropped_or_is_unusual_is_said():
    reference = read("a,b,score\nIL6,TNF,35\nCCL2,TNF,NA\nCRP,,2\nIL-1µ,TNF,3\n".encode("cp1252"), FEATURES)
    assert links(reference) == {("IL6", "TNF"): 35} and reference.highest_score == 35
    for words in ("without a score", "they reach 35", "only one name", "cp1252"):
        assert words in " ".join(reference.notices)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n", "is empty"),
        ("from,to\n", "has no links"),
        ("IL6\nTNF\n", "two names in each row"),
        (",IL6,TNF\nIL6,1,0.4\nTNF,0.4,1\n", "two columns of names"),
        ("from,to,score\n,TNF,1\n", "column from of links.txt is empty"),
        ("YAL001C,YBR123C,0.9\n", "names none of the study's features.*YAL001C.*IL6.*mapping file"),
        (PLAIN + "IL6,CRP,high\n", "between IL6 and CRP has 'high' in column 3"),
        (PLAIN + "IL6,CRP,0,9\n", "this line has more: IL6,CRP,0,9"),
        ("from,to,weight\nIL6,TNF,0,9\nCCL2,TNF,0,5\n", "this line has more"),
        (gzip.compress(PLAIN.encode() * 99)[:-9], "damaged or cut short"),
    ],
)
def test_bad_files_get_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content, FEATURES)


@pytest.mark.parametrize(
    ("limit", "message"), [("MAX_IDENTIFIERS", "one species"), ("MAX_KEPT_ROWS", "fewer features")]
)
def test_files_past_a_limit_are_refused(monkeypatch, limit, message):
    monkeypatch.setattr(scan, limit, 1)
    with pytest.raises(InputError, match=message):
        read(PLAIN, FEATURES)


NAMES = ["IL6", "<b>x</b>", "=1+1", "*a*", "IL-1β", 'a,"b"', "total protein", "x;y", "gene1", "gene2"]


@settings(max_examples=150)
@given(
    rows=st.lists(
        st.tuples(st.sampled_from(NAMES), st.sampled_from(NAMES), st.integers(0, 100)), min_size=1, max_size=9
    ),
    separator=st.sampled_from("\t,;"),
    header=st.sampled_from([False, ["source", "target", "score"], ["Bait", "Prey", "Sureness"]]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_any_written_list_reads_back(rows, separator, header, encoding):
    frame = pd.DataFrame([(a, b, score / 100) for a, b, score in rows])
    text = frame.to_csv(sep=separator, header=header, index=False, decimal="," if separator == ";" else ".")
    expected = {}
    for a, b, score in sorted(rows, key=lambda row: row[2]):
        if a != b:
            expected[tuple(sorted((a, b), key=NAMES.index))] = score / 100
    assert links(read(text.encode(encoding), NAMES)) == expected


PIECES = st.sampled_from(["IL6", "TNF", "from", "to", "score", "1", "0.5", "1e999", *',,\t; "#\n\n\n\r-²'])
JUMBLE = st.lists(PIECES, max_size=30).map("".join)


@settings(max_examples=400)
@given(st.binary(max_size=60) | JUMBLE, st.none() | JUMBLE)
def test_arbitrary_files_give_a_reference_or_an_input_error(content, mapping):
    with contextlib.suppress(InputError):
        assert all(score >= 0 for score in links(read(content, FEATURES, mapping or None)).values())
