"""What is computed with the fit, ahead of the pages."""

import pytest

import dcent
from dcent.dashboard.session import prefetch
from dcent.dashboard.session.current import Workspace
from dcent.model.results import choice
from tests.dashboard.apps import open_page
from tests.model.studies import proteome, shrink


def unwanted(*arguments, **keywords):
    pytest.fail("This was to be done ahead, or not at all.")


def test_the_first_visit_to_over_time_finds_its_pictures_made(monkeypatch):
    fit, space = dcent.fit(proteome()), Workspace()
    space.open_fit(fit, prefetch.prefetch_pages(fit))
    monkeypatch.setattr(prefetch.first_drawn, "timeline_panel", unwanted)
    monkeypatch.setattr(dcent.Fit, "curves", unwanted)
    space.view.time = 1
    assert len(open_page("over_time", space=space).dataframe[0].value) == len(fit.links("marginal", t=1, fdr=0.05))


def test_one_pass_with_the_fit_serves_every_page(monkeypatch):
    shrink(monkeypatch, 5)
    fit, space, passes, make = dcent.fit(proteome()), Workspace(), [], choice.over_tiles
    monkeypatch.setattr(choice, "over_tiles", lambda *arguments: passes.append(1) or make(*arguments))
    space.open_fit(fit, prefetch.prefetch_pages(fit))
    assert len(passes) == 1
    monkeypatch.setattr(choice, "over_tiles", lambda scores, work, runner: runner.run([unwanted], 1))
    for page in "networks", "over_time", "export":
        assert not open_page(page, space=space).error


def test_a_lack_of_memory_ahead_does_not_cost_the_fit(monkeypatch):
    def fail(*arguments, **keywords):
        raise MemoryError

    monkeypatch.setattr(prefetch.first_drawn, "timeline_panel", fail)
    assert prefetch.prefetch_pages(dcent.fit(proteome())).get("changing pairs") is not None
