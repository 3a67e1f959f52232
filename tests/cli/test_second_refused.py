"""A second study that is not understood."""

import pytest

from dcent.commands.inputs import questions
from dcent.errors import InputError
from tests.study.made_up import followed


def test_its_readings_are_offered_as_flags(tmp_path):
    rows = followed(8).melt(["subject", "time"], var_name="assay", value_name="signal")
    for table, flags in (
        (followed(8).rename(columns={"subject": "who"}), "--second-subject who"),
        (rows.assign(conc=rows["signal"] / 3), "Fit it alone with --value-column conc --save-analysis"),
    ):
        table.to_csv(file := tmp_path / "other.csv", index=False)
        with pytest.raises(InputError, match=flags):
            questions({"second": [str(file)]}, None, None)
