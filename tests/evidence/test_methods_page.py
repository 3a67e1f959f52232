"""docs/methods.md has the code's constants and the transcription's steps."""

import ast
import re
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import pytest

import dcent.model
from tests.evidence import transcription

PAGE = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")
TABLE = PAGE.split("\n## Constants\n")[1].split("\n## ")[0]
CONSTANTS = [
    (name.strip("`"), float(value.replace(",", "")))
    for names, values in re.findall(r"^\| (`.+?) \| (.+?) \|", TABLE, re.MULTILINE)
    for name, value in zip(names.split(", "), values.split(", "), strict=True)
]
MODULES = [import_module(found.name) for found in walk_packages(dcent.model.__path__, "dcent.model.")]


def test_every_row_of_the_table_is_read():
    assert len(CONSTANTS) >= TABLE.count("\n| ") - 1 > 0


@pytest.mark.parametrize(("name", "value"), CONSTANTS)
def test_a_constant_has_the_value_in_the_table(name, value):
    """The table gives the file only where two constants have one name."""
    file, _, name = name.rpartition(".")
    assert {vars(module)[name] for module in MODULES if name in vars(module) and module.__name__.endswith(file)} == {
        value
    }


def test_the_steps_are_the_transcriptions_in_its_order():
    source = ast.parse(Path(transcription.__file__).read_text(encoding="utf-8"))
    functions = [node.name for node in source.body if isinstance(node, ast.FunctionDef)]
    steps = re.findall(r"\*\*(.+?)\.?\*\*", PAGE.split("### Each feature")[1].split("### Intervals")[0])
    joining = ["first_step", "p_values"]
    assert [re.sub(r"\W", "_", step.lower()) for step in steps] == [name for name in functions if name not in joining]
