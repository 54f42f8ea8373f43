"""The manual's examples run, its commands and settings exist, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys

import pytest

from myoglove import api
from myoglove.app.cli import build_parser
from myoglove.app.config import load_config
from tests.support import ROOT, myoglove

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("myoglove ")]


def test_every_command_shown_is_one_that_myoglove_takes():
    parser, shown = build_parser(), [words for page in PAGES for words in commands(page) if "--help" not in words]
    assert len(shown) > 20
    for words in shown:
        assert parser.parse_args(words).command, words


def test_every_configuration_shown_is_valid(tmp_path):
    shown = [text for page in PAGES if page.name != "extending.md" for text in blocks(page, "toml")]
    assert len(shown) > 3
    for text in shown:
        (tmp_path / "shown.toml").write_text(text, encoding="utf-8")
        assert load_config(tmp_path / "shown.toml").features, text


@every_page
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], target


def test_python_example_runs_and_every_public_name_is_documented(tmp_path):
    page = ROOT / "docs/python.md"
    myoglove(*commands(page)[0], cwd=tmp_path)
    done = subprocess.run(
        [sys.executable, "-c", blocks(page, "python")[0]], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0 and "['fist', 'open', 'rest']" in done.stdout, done.stderr
    assert [name for name in api.__all__ if f"`{name}" not in page.read_text(encoding="utf-8")] == []
