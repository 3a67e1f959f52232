"""Work that is kept while its visitor is away."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.dashboard.server import store
from dcent.dashboard.server.footprint import footprint
from dcent.dashboard.session.workspace import Workspace
from dcent.saved.display import Display
from dcent.simulate import simulate

MEGABYTE = 2**20


class Server:
    def __init__(self):
        self.now, self.open = 0.0, set()
        self.store = store.WorkspaceStore(lambda: self.now)

    def visit(self, name, megabytes=1):
        self.open.add(name)
        return self.store.keep(
            Workspace(view=Display({"held": np.zeros(megabytes * MEGABYTE // 8)})), lambda: name in self.open
        )

    def leave(self, name, *, then=0):
        self.open.discard(name)
        self.store.sweep()
        self.now += then
        self.store.sweep()

    def held(self, *kept):
        assert all(self.store.holds(one) == ("held" in one.space.view.other) for one in kept)
        return [self.store.holds(one) for one in kept]


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(store, "idle_budget", lambda: 10 * MEGABYTE)
    return Server()


def test_work_is_kept_for_a_day_from_its_visitors_last_leaving(server):
    kept, stays = server.visit("a"), server.visit("b")
    server.leave("a", then=23 * 3600)
    server.open.add("a")
    server.store.sweep()
    server.leave("a", then=23 * 3600)
    assert server.held(kept, stays) == [True, True]
    server.leave("a", then=2 * 3600)
    assert server.held(kept, stays) == [False, True]


def test_over_the_bound_the_oldest_idle_work_goes_first(server):
    kept = [server.visit(name, size) for name, size in zip("abcde", (1, 4, 4, 4, 50), strict=True)]
    for name in "abc":
        server.leave(name, then=600)
    assert all(server.held(*kept))
    server.leave("d")
    assert server.held(*kept) == [False, False, True, True, True]


def test_neither_a_short_absence_nor_the_newest_work_is_released_however_large(server):
    kept = [server.visit(name, 20) for name in "ab"]
    server.leave("a", then=10)
    server.leave("b", then=160)
    assert server.held(*kept) == [True, True]
    server.leave("b", then=3600)
    assert server.held(*kept) == [False, True]


def test_only_its_own_token_claims_work_and_an_open_tab_loses_it_only_on_request(server):
    kept, other = server.visit("a"), server.visit("b")
    assert kept.token != other.token and kept.token not in repr(kept)
    for wrong in "", None, [kept.token], kept.token[:-1]:
        assert server.store.claim(wrong, bool, take_over=True) is None
    assert server.store.claim(kept.token, bool, take_over=False) is None
    assert server.store.claim(kept.token, bool, take_over=True) is kept and kept.is_open is bool
    server.store.release(kept)
    assert server.store.claim(kept.token, bool, take_over=True) is None


def test_shared_arrays_count_once():
    values = np.zeros((MEGABYTE, 2))
    assert footprint([values[:5], pd.DataFrame(values, copy=False), values.T]) == pytest.approx(values.nbytes, rel=0.01)


def test_the_footprint_of_a_fit_is_what_python_traced():
    dcent.fit(simulate("modules", 30, 10).study)  # imports and caches
    tracemalloc.start()
    space = Workspace()
    space.open_fit(dcent.fit(simulate("modules", 200, 300).study))
    traced = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert footprint(space) == pytest.approx(traced, rel=0.1)
