"""Summary: what the study shows, in a few sentences and pictures, each a link to its page."""

from dcent.dashboard.summary.cards import show_cards, show_summary_notice
from dcent.dashboard.summary.gathering import gather, results_so_far, show_rest
from dcent.dashboard.widgets.guards import require_fit

fit = require_fit()
show_summary_notice(results_so_far(fit))
gathered = gather(fit)
show_cards(gathered.headlines)
show_rest(fit, gathered)
