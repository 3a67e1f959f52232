"""The network view's code as text: the vis-network that pyvis bundles, and the modules in assets/network."""

import posixpath
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from dcent.resources import ASSETS

FOLDER = ASSETS / "network"

_IMPORT = re.compile(r'^import .* from "(\..+)";\n', re.MULTILINE)


def asset(name: str) -> str:
    """The text of a file in assets/network."""
    return (FOLDER / name).read_text(encoding="utf-8")


@cache
def library_script() -> str:
    """One script that defines `dcentNetwork`, and then says so with a "dcent-network" event."""
    modules: dict[str, str] = {}
    for name in ("controls/tabs.js", "bubbles.js"):
        _gather(name, modules)
    return "\n".join(
        [
            _vis_network(),
            '(() => {\n"use strict";',
            *modules.values(),
            "globalThis.dcentNetwork = { NetworkView, showTabs, drawBubbles, memory };",
            'dispatchEvent(new Event("dcent-network"));\n})();',
        ]
    )


def bundled(name: str) -> str:
    """A module and all that it imports, as one script."""
    modules: dict[str, str] = {}
    _gather(name, modules)
    return "\n".join(modules.values())


def _gather(name: str, modules: dict[str, str]) -> None:
    """Put a module after those it imports. All share one scope, which spares the project a JavaScript build step."""
    if name not in modules:
        text = asset(name)
        for imported in _IMPORT.findall(text):
            _gather(posixpath.normpath(posixpath.join(posixpath.dirname(name), imported)), modules)
        modules[name] = re.sub(r"^export ", "", _IMPORT.sub("", text), flags=re.MULTILINE)


def _vis_network() -> str:
    # Importing pyvis would load IPython, which takes longer than drawing a page.
    spec = find_spec("pyvis")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("DCENt draws networks with pyvis, which is not installed.", name="pyvis")
    text = (Path(spec.origin).parent / "lib" / "vis-9.1.2" / "vis-network.min.js").read_text(encoding="utf-8")
    return text.partition("//# sourceMappingURL")[0]
