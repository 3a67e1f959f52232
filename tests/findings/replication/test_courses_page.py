"""The verdicts on the Courses page and in its files."""

from tests.dashboard.apps import open_page, texts
from tests.findings.replication.test_filters import answers, bundle, on_tab, visitor


def test_the_courses_follow_the_switch_and_their_files_have_the_verdicts():
    verdicts, space = answers()[0].courses["verdict"].to_dict(), visitor()
    assert (verdicts["F7"], verdicts["F8"]) == ("contradicted", "replicated")
    assert bundle()["courses"].set_index("feature")["verdict"].dropna().to_dict() == verdicts
    app = on_tab("courses", space, "courses_tab", "All features")
    assert app.dataframe[0].value.set_index("feature")["verdict"]["F7"] == "contradicted"
    listed = app.toggle(key="only_replicated").set_value(True).run().dataframe[0].value
    assert set(listed["feature"]) == {name for name, one in verdicts.items() if one == "replicated"}
    assert "only those replicated" in str(app.get("plotly_chart")[0].proto)
    app.text_input(key="course_search").set_value("F8").run()
    assert open_page("courses", space=space).text_input(key="course_search").value == "F8"
    for tab in "Members", "All features":
        app = on_tab("courses", visitor(answers(linked=False), only_replicated=True), "courses_tab", tab)
        assert "0 replicated" in texts(app.caption) and not app.dataframe and not app.error
