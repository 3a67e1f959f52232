import io

import numpy as np
import pytest

import dcent
from dcent.study import Upload
from tests.browser.support.studies import as_file, study_frame


def read(labels, **options):
    frame = study_frame(subjects=24).assign(group=np.repeat(np.resize(labels, 24), 4))
    return dcent.read_study(Upload(*as_file(frame)), **options)


@pytest.mark.parametrize(
    ("labels", "is_group"),
    [(["EU", "NA"], True), (["EU", "AS", "NA"], True), (["drug", "NA"], True), (["drug", "placebo", "NA"], False)],
)
def test_na_is_a_group_on_some_sign_with_a_notice_either_way(labels, is_group):
    study = read(labels)
    assert study.sample_info["group"].notna().all() == is_group
    assert any("In group, NA was taken as" in notice for notice in study.notices)
    assert read(labels, na="missing" if is_group else "label").sample_info["group"].notna().all() != is_group


def test_the_group_outlasts_saving():
    file = io.BytesIO()
    dcent.fit(read(["EU", "NA"], covariates=["group"])).save(file)
    study = dcent.load(io.BytesIO(file.getvalue())).study
    assert study.table["group"].value_counts().to_dict() == {"EU": 48, "NA": 48}
    assert study.sample_info["group"].notna().all()
