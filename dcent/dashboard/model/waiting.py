"""What the Model page shows until there is a fit."""

import streamlit as st

from dcent.dashboard.data.checks import check_values
from dcent.dashboard.data.counts import counts_to_fit
from dcent.dashboard.data.preparation import preparation_advice
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.session.workspace import FIT_JOB
from dcent.study.study import Study


def show_waiting(space: Workspace, study: Study) -> None:
    counts = counts_to_fit(space, study)
    size = f"{counts.features:,} features in {len(counts.visits):,} subjects"
    with st.container(key="advice"):
        # The fit would take raw counts without complaint, so the Data page's advice is repeated here.
        if FIT_JOB not in space.jobs and (checks := check_values(space)):
            preparation_advice(space, checks)
    with st.container(border=True):
        if FIT_JOB in space.jobs:
            st.subheader(f"Fitting {size}", anchor=False)
            st.markdown("The fit goes on while you look at other pages.")
        else:
            st.subheader(f"Ready to fit {size}", anchor=False)
            st.markdown("The settings suit most studies as they are. Press **Fit the model**.")
        st.markdown(
            "The model gives every subject a line for each feature, with a level and a slope. Two features are linked\n"
            "- in the **slope** network, if subjects who rise faster in one also rise (or fall) faster in the other;\n"
            "- in the **level** (or intercept) network, if subjects who are high in one are high (or low) "
            "in the other;\n"
            "- in the **visit** network, if they go up and down together from one sample to the next "
            "(Visit-adjusted only)."
        )
