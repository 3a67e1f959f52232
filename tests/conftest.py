import sys

import pytest
from hypothesis import HealthCheck, settings

MAIN = sys.modules["__main__"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _keep_main_module():
    """Streamlit's AppTest leaves app.py as __main__, which a process that is spawned later would run."""
    sys.modules["__main__"] = MAIN
