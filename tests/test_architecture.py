"""The rules of docs/architecture.md, and that the package holds what the tree does."""

import ast
import subprocess
import sys
import tomllib

import pytest

from tests.support import ROOT

LAYERS = ["processors", "recordings", "streams", "actuators", "app"]


def imports(path):
    """The top-level names that a source file imports: our folders for relative imports, libraries for the rest."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            yield from ([*base, *filter(None, (node.module or "").split(".")), alias.name][0] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_layer_imports_only_those_below_it_and_only_one_file_imports_pylsl(layer):
    forbidden = {*LAYERS[LAYERS.index(layer) + 1 :], "myoglove", "api", "tests", "benchmarks", "pylsl"}
    found = {
        (path.relative_to(ROOT).as_posix(), name) for path in (ROOT / layer).rglob("*.py") for name in imports(path)
    }
    assert {name for _, name in found} & set(LAYERS)
    assert {pair for pair in found if pair[1] in forbidden} <= {("streams/lsl.py", "pylsl")}


def test_every_package_is_listed_for_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [path.parent for layer in [*LAYERS, "firmware"] for path in (ROOT / layer).rglob("__init__.py")]
    assert {".".join(["myoglove", *folder.relative_to(ROOT).parts]) for folder in folders} <= set(listed)


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("from myoglove.app.cli import build_parser; build_parser()", {"numpy", "pydantic", "rich"}),
        (
            "from myoglove.app.stages import STAGES, stage_function; [stage_function(name) for name in STAGES]\n"
            "from myoglove.app.config import load_config, preset_names; [load_config(name) for name in preset_names()]",
            {"scipy", "sklearn", "mne", "matplotlib", "brainflow", "bleak"},
        ),
    ],
    ids=["help", "stages"],
)
def test_start_up_imports_no_heavy_library(code, unwanted):
    command = [sys.executable, "-P", "-c", f"{code}\nimport sys; print(*sys.modules)"]
    assert not unwanted & set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
