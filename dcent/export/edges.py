"""The edge tables of a bundle, described and written piece by piece, so that their length costs no memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from dcent.export import graphs
from dcent.export.results import Results
from dcent.export.tables import csv_bytes, edge_pieces, edge_table, flat_table, marked_stale, with_label_columns
from dcent.kinds import KINDS
from dcent.model.running.tasks import Runner
from dcent.network.network import network_size
from dcent.study.limits import size_text

BYTES_A_ROW = 150


@dataclass(frozen=True, eq=False)
class EdgeFile:
    """One kind's table. That of the marginal network has a part for each time; the others have one, under None."""

    results: Results
    kind: str

    @property
    def name(self) -> str:
        return f"{self.kind}_edges"

    @cached_property
    def totals(self) -> dict[float | None, int]:
        """The edges of each part, written or not."""
        results = self.results
        if not KINDS[self.kind].needs_time:
            return {None: len(results.networks[self.kind].links)}
        return {time: network_size(results.fit, self.kind, results.selection, time) for time in results.times}

    @property
    def rows(self) -> int:
        return sum(map(self.results.rows_written, self.totals.values()))

    @cached_property
    def _first(self) -> dict[float | None, pd.DataFrame]:
        fit, selection = self.results.fit, self.results.selection
        most = {
            time: min(self.results.rows_written(total), graphs.MOST_GRAPHML_EDGES)
            for time, total in self.totals.items()
        }
        return {time: self._flat(edge_table(fit, self.kind, selection, time, limit=most[time])) for time in most}

    def first_rows(self) -> pd.DataFrame:
        """As much of each part as the workbook or a GraphML file can take."""
        parts = list(self._first.values())
        return pd.concat([one for one in parts if len(one)] or parts[:1], ignore_index=True)

    def csv(self, runner: Runner) -> Iterator[bytes]:
        done, rows = 0, max(self.rows, 1)
        runner.report(0)
        for number, piece in enumerate(self._pieces()):
            yield csv_bytes(piece, heading=not number)
            done += len(piece)
            runner.report(done / rows)

    def _pieces(self) -> Iterator[pd.DataFrame]:
        fit, selection = self.results.fit, self.results.selection
        for time, first in self._first.items():
            yield first
            if len(first) < (rows := self.results.rows_written(self.totals[time])):
                yield from map(self._flat, edge_pieces(fit, self.kind, selection, time, len(first), rows))

    def _flat(self, table: pd.DataFrame) -> pd.DataFrame:
        study, table = self.results.fit.study, self.results.with_verdicts(table, self.kind)
        return flat_table(marked_stale(with_label_columns(table, study.labels), self.results.stale), study.simulated)

    def omission(self) -> str | None:
        """What the table leaves out, and how to get it."""
        total = sum(self.totals.values())
        if self.rows == total:
            return None
        has = f"the strongest {self.rows:,} of {total:,} edges"
        if len(self.totals) > 1:
            each = self.results.rows_written(max(self.totals.values()))
            has = f"{self.rows:,} of {total:,} rows, the strongest {each:,} at each time that has too many"
        return (
            f"{self.name}.csv has {has}. A higher cut-off gives a whole table; so does dcent fit with --all-edges, "
            f"in about {size_text(total * BYTES_A_ROW)}."
        )
