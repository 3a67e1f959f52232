"""The tab What comes first."""

import json
import threading

from dcent.export.findings import lags as finding
from tests.dashboard.apps import control, open_page, texts
from tests.findings.lags.lagged import UNEVEN, as_table, fitted, noise, planted


def on_tab(app, wait=True):
    for _ in range(1 + wait):
        app.session_state["over_time_tab"] = "What comes first"
        app.run()
        if wait and (job := app.session_state["workspace"].jobs.get("lags")):
            assert job.wait(60)
    assert not app.exception and not app.error
    return app


def test_the_answer_the_arrows_and_a_chosen_arrow_s_evidence():
    app = open_page("over_time", fit=fitted(planted().rename(columns={"F0": "*A*"})))
    assert "lags" not in app.session_state["workspace"].jobs
    assert "2 lags at q ≤ 0.05" in texts(on_tab(app).markdown) and "is not “causes”" in texts(app.markdown)
    assert "to the next, is 1," in texts(app.caption)
    box = control(app.selectbox, "The evidence that")
    assert set(box.options) == {"high *A* comes before high F1", "high F3 comes before low F2"}
    box.set_value(box.options.index("high F3 comes before low F2"))
    layouts = [json.loads(chart.proto.spec)["layout"] for chart in on_tab(app).get("plotly_chart")][-2:]
    assert [layout["xaxis"]["title"]["text"] for layout in layouts] == ["F3 now", "F2 now"]
    assert set(app.dataframe[-1].value["target"]) == {"F1", "F2"}


def test_a_study_without_lags_is_told_what_could_have_been_found():
    app = on_tab(open_page("over_time", fit=fitted(as_table(noise(60, UNEVEN, 4), UNEVEN))))
    assert "No feature clearly comes before another" in texts(app.markdown) and "by about 0." in texts(app.markdown)
    assert "typically 3, and from 1 to 7" in texts(app.caption)


def test_three_visits_are_told_so():
    app = on_tab(open_page("over_time", fit=fitted(planted(times=(0, 1, 2), features=4))))
    assert "cannot be known" in texts(app.info)


def test_a_cancelled_search_starts_again_only_on_a_click(monkeypatch):
    go, find = threading.Event(), finding.find_lags
    monkeypatch.setattr(finding, "find_lags", lambda *given, **named: go.wait(60) and find(*given, **named))
    app = on_tab(open_page("over_time", fit=fitted(planted(features=4))), wait=False)
    app.button(key="cancel_lags").click()
    on_tab(app, wait=False)
    go.set()
    control(on_tab(app).button, "Find what comes first").click()
    assert "2 lags" in texts(on_tab(app).markdown)
