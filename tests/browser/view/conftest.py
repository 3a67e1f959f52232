"""The network view by itself, in a page opened from disk with the network off."""

import pytest

from dcent.figures.view.payload import view_payload
from dcent.figures.view.standalone import network_html
from dcent.network import Selection
from tests.figures.fits import model_panel


@pytest.fixture
def open_html(new_page, tmp_path):
    def opened(html, **options):
        (path := tmp_path / "view.html").write_text(html, encoding="utf-8")
        page = new_page(offline=True, **options)
        page.goto(path.as_uri())
        return page

    return opened


@pytest.fixture
def show(open_html):
    def opened(fit, *panels, style="", **options):
        view = network_html({"View": view_payload(fit, panels or [model_panel(fit, "slope", Selection())])})
        return open_html(f'<!doctype html><meta charset="utf-8"><body style="{style}">{view}', **options)

    return opened
