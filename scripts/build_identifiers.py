"""Rebuild the bundled table of human gene identifiers from HGNC's complete set.

python scripts/build_identifiers.py hgnc_complete_set.txt
"""

import argparse
import gzip
from pathlib import Path

import pandas as pd

TABLE = Path(__file__).resolve().parent.parent / "assets" / "identifiers" / "human.tsv.gz"
COLUMNS = {"symbol": "symbol", "uniprot_ids": "uniprot", "ensembl_gene_id": "ensembl", "entrez_id": "entrez"}
OTHER_NAMES = ["prev_symbol", "alias_symbol"]


def compact_table(hgnc: pd.DataFrame) -> pd.DataFrame:
    """One row an approved gene. Ambiguous aliases stay, or the look-up could not tell that they are."""
    approved = hgnc[hgnc["status"] == "Approved"].sort_values("symbol")
    aliases = [
        "|".join(sorted({name.strip() for cell in cells for name in cell.split("|")} - {""}))
        for cells in approved[OTHER_NAMES].itertuples(index=False)
    ]
    # Only proteins are called by their names in words.
    names = approved["name"].where(approved["uniprot_ids"] != "", "")
    return approved[list(COLUMNS)].rename(columns=COLUMNS).assign(aliases=aliases, name=names)


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the bundled table of human gene identifiers.")
    parser.add_argument("download", type=Path, help="HGNC's complete set: tab-separated, gzipped or not")
    parser.add_argument("--out", type=Path, default=TABLE, help="where to write the table")
    arguments = parser.parse_args()

    try:
        wanted = [*COLUMNS, *OTHER_NAMES, "name", "status"]
        hgnc = pd.read_csv(arguments.download, sep="\t", dtype=str, na_filter=False, usecols=wanted)
    except (OSError, ValueError) as error:
        parser.error(f"{arguments.download} cannot be read as HGNC's complete set: {error}")
    table = compact_table(hgnc)
    text = table.to_csv(sep="\t", index=False, lineterminator="\n")
    arguments.out.write_bytes(gzip.compress(text.encode(), mtime=0))
    print(f"Wrote {len(table):,} genes to {arguments.out}")


if __name__ == "__main__":
    main()
