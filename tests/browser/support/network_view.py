"""Reading and working the network view."""

from xml.etree import ElementTree

from tests.browser.support.harness import button, download
from tests.browser.support.waiting import expect

SVG = "{http://www.w3.org/2000/svg}"


def frames(page):
    """Wait until the view has drawn what it has been told so far."""
    page.evaluate("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def snapshot(page, panel=0):
    drawn = page.locator(".dcent-panel[data-edges]").nth(panel)
    expect(drawn).to_be_visible()
    frames(page)
    return drawn.evaluate("panel => panel.snapshot()")


def drawn_edges(page, panel=0):
    return {(edge["source"], edge["target"]): edge["weight"] for edge in snapshot(page, panel)["edges"]}


def table_edges(table, column="rho"):
    return dict(zip(zip(table["source"], table["target"], strict=True), table[column], strict=True))


def places(page, panel=0):
    return {node["name"]: (node["x"], node["y"]) for node in snapshot(page, panel)["nodes"]}


def middle(page, *names, panel=0):
    """Where a node is in the window, or the middle of an edge."""
    found = places(page, panel)
    return tuple(sum(found[name][axis] for name in names) / len(names) for axis in (0, 1))


def blank_spot(page):
    box = page.locator(".dcent-canvas").first.bounding_box()
    return box["x"] + 8, box["y"] + 8


def drag(page, start, by):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + by[0], start[1] + by[1], steps=6)
    page.mouse.up()


def figure_panel(page, settings=()):
    """Open the figure panel, unless it is open, and fill in the fields of these labels."""
    panel = page.get_by_role("dialog", name="Figure for a paper")
    if not panel.is_visible():
        button(page, "Save figure").click()
    for label, value in dict(settings).items():
        panel.get_by_label(label).fill(str(value))
    return panel


def saved_figure(page, kind):
    return download(page, figure_panel(page).get_by_role("button", name=kind))


def saved_svg(page):
    picture = ElementTree.fromstring(saved_figure(page, "SVG"))
    return picture, [text.text for text in picture.iter(f"{SVG}text") if text.get("class") != "halo"]


def time_slider(page):
    return page.locator(".dcent-slider").get_by_role("slider")


def slider_time(page):
    frames(page)
    return float(page.locator(".dcent-view").get_attribute("data-time"))
