"""What the Over time page sends to colour its nodes."""

import numpy as np
import pytest

import dcent
from dcent.dashboard.explore import over_time
from dcent.dashboard.groups.summary import _turn_to
from dcent.dashboard.session.findings import ask
from dcent.export.findings.groups import GroupsFinding
from dcent.figures.text import group_name
from dcent.findings.groups.compare import Question
from tests.dashboard.apps import control, open_page
from tests.figures.fits import example_fit


@pytest.fixture
def sent(monkeypatch):
    payloads = []
    monkeypatch.setattr(over_time, "network_view", lambda payload, key: payloads.append(payload))
    return payloads


def test_the_mean_change_comes_by_itself_and_gives_way_to_the_modules(sent):
    fit = example_fit()
    app = open_page("over_time", fit=fit)
    shading, features = sent[-1]["shading"], dcent.find_courses(fit).features.query("q <= 0.05")
    peaks = {fit.features[int(node)]: max(row, key=abs) for node, row in shading["values"].items()}
    assert peaks and peaks == pytest.approx((features["peak_change"] / features["sd"]).to_dict(), abs=1e-3)
    assert control(app.selectbox, "Colour").options == ["Mean change", "Modules"]
    control(app.selectbox, "Colour").set_value("modules").run()
    assert "shading" not in sent[-1] and any(sent[-1]["nodes"]["module"])


def test_of_several_comparisons_the_one_last_opened_colours_the_nodes(sent):
    app = open_page("over_time", fit=example_fit())
    space = app.session_state["workspace"]
    for by in "outcome", "sex":
        assert ask(space, GroupsFinding, Question(by)).wait(120)
    control(app.run().selectbox, "Colour").set_value("groups").run()
    assert "female" in sent[-1]["shading"]["title"]
    _turn_to(space, GroupsFinding.slot(Question("outcome")))
    app.run()
    assert "female" not in sent[-1]["shading"]["title"] and sent[-1]["shading"]["noun"] == "difference"


def test_two_compared_groups_can_colour_the_nodes_until_the_comparison_is_gone(sent):
    fit = example_fit()
    app = open_page("over_time", fit=fit)
    space = app.session_state["workspace"]
    job = ask(space, GroupsFinding, Question("outcome"))
    assert job.wait(120)
    control(app.run().selectbox, "Colour").set_value("groups").run()
    shading, (first, second) = sent[-1]["shading"], job.result.levels
    names = [group_name("outcome", level) for level in (first, second)]
    assert shading["title"] == f"Mean in {names[0]} less mean in {names[1]}, in SDs"
    table = fit.study.table
    means = table["IL6"].groupby([fit.study.sample_info["outcome"], table["time"]]).mean()
    plain = (means[first] - means[second]) / table["IL6"].std()
    np.testing.assert_allclose(shading["values"][str(fit.features.index("IL6"))], plain, atol=0.15)
    space.cancel(GroupsFinding.slot(Question("outcome")))
    assert control(app.run().selectbox, "Colour").value == "change"
    assert sent[-1]["shading"]["title"].startswith("Mean change")
