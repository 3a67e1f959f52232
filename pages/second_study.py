"""Second study: which findings hold in other subjects."""

import streamlit as st

from dcent.dashboard.replication.source import outcome, show_source, show_time_scale
from dcent.dashboard.replication.verdicts import show_verdicts, unit_in_doubt
from dcent.dashboard.widgets.guards import require_fit
from dcent.findings.replication.replicate import origin_of

require_fit()
with st.container(key="replication"):
    if (second := outcome()) is not None:
        show_verdicts(second)
with st.container(key="second_source", border=second is not None):
    if second is None:
        st.markdown(
            "**Do the findings hold in other people?** Give a second study. It is prepared and fitted as this one "
            "was, and each significant edge, module and course is tested in it."
        )
    show_source(has_answer=second is not None)
    if second is not None and not unit_in_doubt(second) and not origin_of(second).split:
        show_time_scale(in_doubt=False)
