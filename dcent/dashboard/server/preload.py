"""Load what the next pages need while the visitor reads the first screen."""

import json
from functools import cache

import streamlit as st

from dcent.dashboard.explore.view import send_library
from dcent.dashboard.server.internals import element_scripts
from dcent.dashboard.session.background import Job
from dcent.export.results import USUAL_GENE_SETS
from dcent.findings.gene_sets.collection import read_gene_sets
from dcent.study.names.identifiers import look_up

# Streamlit fetches the script of each kind of element when one first appears. A name that it drops here does no harm.
_ELEMENTS = "DataFrame Slider Selectbox ButtonGroup DownloadButton Metric Radio Multiselect NumberInput TextInput"
_SCRIPT = """<span id="dcent-preload"></span><script>
for (const name of %s) {
  const main = document.querySelector('script[type="module"][src*="static/js/"]');
  if (main) import(new URL(name, main.src).href).catch(() => {});
}
</script>"""


def preload() -> None:
    """Call it last on the page, so that it holds nothing up."""
    st.html(_SCRIPT % json.dumps(_scripts()), unsafe_allow_javascript=True)
    send_library()
    _load_tables()


@cache
def _load_tables() -> Job:
    """Those of the genes and the gene sets, which the first Summary needs. Once a server, in the background."""
    return Job(
        lambda progress: (look_up("a name in words"), [read_gene_sets(name).members for name in USUAL_GENE_SETS])
    )


@cache
def _scripts() -> list[str]:
    return element_scripts(_ELEMENTS.split())
