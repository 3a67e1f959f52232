"""The report's section on the pairs whose correlation changes over time."""

from dcent.export.sections import MOST_ROWS, Section, first_rows
from dcent.export.tables import with_inline_labels
from dcent.figures.wording import changes_are_cut
from dcent.model import Fit
from dcent.network.dynamics import significant_changes
from dcent.network.significance import SIGNIFICANT


def changes_section(fit: Fit) -> Section:
    if not fit.has_tests:
        note = (
            "By the size of the change in thresholded ρ. It is untested, so a pair may be here by chance. "
            + f"Only the first {MOST_ROWS} are listed here." * (len(fit.changes(MOST_ROWS + 1)) > MOST_ROWS)
        ).strip()
        table = with_inline_labels(fit.changes(MOST_ROWS), fit.study.labels)
        return Section("changes", "Pairs whose correlation changes most", note, table)
    changing = significant_changes(fit)
    is_cut = changes_are_cut(fit, changing)
    title = f"Pairs whose correlation changes significantly: {'at least ' * is_cut}{len(changing):,}"
    note = "A change can be real and still too small for this study to show."
    if len(changing):
        part = first_rows(MOST_ROWS, len(changing), "changes.csv")
        note = f"Those with q ≤ {SIGNIFICANT} in the test of change. Here ρ is not thresholded. {part}"
    return Section("changes", title, note, with_inline_labels(changing.head(MOST_ROWS), fit.study.labels))
