"""Run a page of the dashboard in Streamlit's AppTest."""

from streamlit.testing.v1 import AppTest

from dcent.dashboard.session.current import Workspace
from dcent.resources import APP_ROOT


def open_page(name, *, study=None, fit=None, space=None):
    """The page after its first run. `app.session_state["workspace"]` is the visitor's workspace."""
    space = space or Workspace()
    if fit is not None:
        space.open_fit(fit)
    if study is not None:
        space.set_study(study)
    app = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=120)
    app.session_state["workspace"] = space
    app.switch_page(f"pages/{name}.py").run()
    return after_searches(app)


def after_searches(app):
    """The page once the searches for modules and courses that it has started are over."""
    assert not app.exception, app.exception
    if any((button.key or "").startswith(("cancel_modules", "cancel_courses")) for button in app.button):
        jobs = app.session_state["workspace"].jobs
        assert all(job.wait(120) for name, job in jobs.items() if name.startswith(("modules", "courses")))
        app.run()
        assert not app.exception, app.exception
    return app


def fit_and_go_back(app):
    """Press Fit on the Model page, and return to that from the Summary."""
    return control(app.button, "Fit the model").click().run().switch_page("pages/model.py").run()


def control(elements, label):
    """The one widget among these whose label starts with this text."""
    (found,) = [element for element in elements if element.label.startswith(label)]
    return found


def texts(elements):
    """What these messages say, without the escapes of Markdown."""
    return " ".join(element.value for element in elements).replace("\\", "")
