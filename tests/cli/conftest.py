import pytest

from tests.export.studies import reference_file, study_file


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with study.csv and known.csv."""
    for file in (study_file(), reference_file()):
        (tmp_path / file.name).write_bytes(file.data)
    monkeypatch.chdir(tmp_path)
    return tmp_path
