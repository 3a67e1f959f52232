"""What docs/limitations.md says of where an upload is on its way."""

import sys
from pathlib import Path

import pytest

from tests.browser.support.harness import open_app, upload
from tests.browser.support.server import running_server
from tests.browser.support.studies import as_file, study_frame

LOG_WRITING = """
import os, sys
def log(event, details):
    if event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR) and not isinstance(details[0], int):
        print("opened to write:", details[0])
sys.addaudithook(log)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems give the file a name")
def test_only_an_upload_over_a_mebibyte_touches_the_disk_and_only_in_tmpdir(new_page, tmp_path):
    small, large = (as_file(study_frame().assign(note="x" * width), f"{width}.csv") for width in (4000, 4400))
    assert len(small[1]) < 2**20 < len(large[1])
    with running_server(
        setup=LOG_WRITING, environment={"TMPDIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    ) as server:
        page = new_page()
        open_app(page, server.url)

        def written_by(file):
            start = len(server.log.read_text())
            upload(page, file)
            lines = server.log.read_text()[start:].splitlines()
            return [Path(line.split(": ", 1)[1]) for line in lines if line.startswith("opened to write:")]

        assert written_by(small) == []
        paths = written_by(large)
        assert paths and all(path.is_relative_to(tmp_path) for path in paths)
        assert list(tmp_path.iterdir()) == []
