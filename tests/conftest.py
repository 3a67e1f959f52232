import sys

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

from dcent.findings.modules import find

MAIN = sys.modules["__main__"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

# Workbooks are read back by another library than DCENt's own reader uses. pandas warns that its default will change.
pd.set_option("io.excel.xlsx.reader", "openpyxl")


def pytest_make_parametrize_id(val, argname):
    """A packed file holds the time of its making, and all test processes must arrive at the same names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True, scope="session")
def _fewer_null_copies():
    """Every export tests its modules. These are enough for p ≤ 0.05."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(find, "NULL_COPIES", (39, 39))
        patch.setattr(find, "RESAMPLES", (10, 10))
        yield


@pytest.fixture(autouse=True)
def _keep_main_module():
    """Streamlit's AppTest leaves app.py as __main__, which a process that is spawned later would run."""
    sys.modules["__main__"] = MAIN
