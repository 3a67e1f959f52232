"""The network view as HTML that needs no server and no internet."""

import json
from collections.abc import Mapping

from dcent.figures.view.payload import Payload
from dcent.figures.view.scripts import FOLDER, asset, library_script


def network_html(views: Mapping[str, Payload], time: float | None = None, *, with_script: bool = True) -> str:
    """One tab a view, for the body of a UTF-8 page. A slider starts at `time`.

    A page with several needs `network_script` only once, after the last.
    """
    # Imported here because pyvis loads IPython, which is slow.
    from pyvis.network import Network

    page = Network()
    page.set_template_dir(str(FOLDER), "hosts/standalone.html")
    page.templateEnv.globals.update(
        time=time, views=[{"title": title, "payload": payload} for title, payload in views.items()]
    )
    return page.generate_html() + f"<script>{network_script()}</script>" * with_script


def network_script() -> str:
    """It draws every view before it. It holds no data, so a page can allow it by its checksum."""
    return f"""{library_script()}
for (const host of document.querySelectorAll(".dcent-networks")) {{
  const {{ views, time }} = JSON.parse(host.firstElementChild.textContent);
  dcentNetwork.showTabs(host, {json.dumps(asset("view.css"))}, views, time);
}}"""
