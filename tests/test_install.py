"""The wheel, installed away from the checkout, has all that `dcent` and `dcent fit` need."""

import os
import subprocess
import sys
import sysconfig
import venv
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import psutil
import pytest
from playwright.sync_api import Error, sync_playwright

from tests.browser.support.harness import button, download, go_to, launch_chromium, load_example, open_app, watched_page
from tests.browser.support.server import ROOT, free_port, wait_for
from tests.browser.support.waiting import expect
from tests.export.studies import table

VARIABLES = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHONPATH", "STREAMLIT_"))}


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=VARIABLES, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def dcent(tmp_path_factory):
    """The `dcent` program of a new environment, which borrows this one's packages but not its link to the checkout."""
    home = tmp_path_factory.mktemp("installed")
    offline = ["--no-isolation"] if find_spec("hatchling") and find_spec("hatch_requirements_txt") else []
    run(sys.executable, "-m", "build", "--wheel", *offline, "--outdir", home, ROOT, cwd=home)
    venv.create(home / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home / "env", "platbase": home / "env"})
    borrowed = {sysconfig.get_path("purelib"), sysconfig.get_path("platlib")}
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(borrowed))
    python, wheel = Path(paths["scripts"], "python"), next(home.glob("*.whl"))
    run(
        python, "-m", "pip", "install", "--no-deps", "--no-index", "--ignore-installed", "--no-compile", wheel, cwd=home
    )
    assets = run(python, "-c", "from dcent.resources import ASSETS; print(ASSETS)", cwd=home)
    assert Path(assets.strip()).is_relative_to(home.resolve())
    return Path(paths["scripts"], "dcent")


@pytest.fixture(scope="module")
def served(dcent, tmp_path_factory):
    """The process, its port and the folder that it was started in."""
    port, folder = free_port(), tmp_path_factory.mktemp("elsewhere")
    with subprocess.Popen([dcent, "--port", str(port), "--no-browser"], cwd=folder, env=VARIABLES) as server:
        try:
            wait_for(lambda: server.poll() is not None or listening(server.pid), "the server to start")
            assert server.poll() is None
            yield server, port, folder
        finally:
            if server.poll() is None:
                for process in family(server.pid):
                    process.kill()


def family(pid):
    """On Windows the program is a launcher, and the server is its child."""
    return [*psutil.Process(pid).children(recursive=True), psutil.Process(pid)]


def listening(pid):
    return {tuple(one.laddr) for process in family(pid) for one in process.net_connections() if one.status == "LISTEN"}


def test_fit_writes_the_tables_and_finds_the_identifier_table(dcent, tmp_path):
    table().rename(columns={"=1+1": "IL6", "<b>x</b>": "TNF"}).to_csv(tmp_path / "study.csv", index=False)
    (tmp_path / "links.tsv").write_text("P05231\tP01375\t0.9\n")
    run(dcent, "fit", "study.csv", "--reference", "links.tsv", "--out", "out", cwd=tmp_path)
    for name in ("slope_edges", "intercept_edges", "marginal_edges", "nodes"):
        assert len(pd.read_csv(tmp_path / "out" / f"{name}.csv")) > 0
    first = pd.read_csv(tmp_path / "out/comparison.csv").iloc[0]
    assert (first.source, first.target, first.status) == ("IL6", "TNF", "both")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["links.tsv", "out", "study.csv"]


def test_the_gene_sets_come_with_it(dcent, tmp_path):
    code = "from dcent.findings.gene_sets import *; print(*(len(read_gene_sets(key).sets) > 0 for key in BUNDLED))"
    assert run(dcent.with_name("python"), "-c", code, cwd=tmp_path).split() == ["True"] * 4


def test_the_dashboard_listens_on_the_loopback_address_only(served):
    server, port, _ = served
    assert listening(server.pid) == {("127.0.0.1", port)}


@pytest.mark.browser
def test_the_dashboard_works_and_leaves_nothing_in_its_folder(served):
    _, port, folder = served
    with sync_playwright() as playwright:
        try:
            browser = launch_chromium(playwright)
        except Error:
            if os.environ.get("DCENT_REQUIRE_BROWSER") == "1":
                raise
            pytest.skip("Chromium did not start, so the installed dashboard was not opened.")
        with browser, watched_page(browser) as page:
            open_app(page, f"http://127.0.0.1:{port}")
            load_example(page)
            expect(page.locator(".dcent-panel")).not_to_have_attribute("data-edges", "0")
            go_to(page, "Export")
            assert b"What changes over time, and what moves together" in download(
                page, button(page, "Download the report")
            )
    assert list(folder.iterdir()) == []
