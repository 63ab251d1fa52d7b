"""The manual's Python runs, its case files are cases, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

import stripwave as sw

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    """Each fenced block, led by blank lines so that a traceback gives its line in the page."""
    text = page.read_text(encoding="utf-8")
    found = re.finditer(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    return ["\n" * text.count("\n", 0, match.start(1)) + match[1] for match in found]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_the_python_blocks_run_in_order(page, tmp_path, monkeypatch):
    """A page's first whole case file is at hand as board.toml."""
    monkeypatch.chdir(tmp_path)
    for case in whole_cases(page)[:1]:
        Path("board.toml").write_text(case, encoding="utf-8")
    names = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, page, "exec"), names)


def whole_cases(page):
    return [
        block for block in blocks(page, "toml") if all(k in block for k in ("frequency", "[[layers]]", "[[strips]]"))
    ]


def test_the_case_files_are_read(tmp_path):
    cases = [case for page in PAGES for case in whole_cases(page)]
    assert cases
    for case in cases:
        (tmp_path / "board.toml").write_text(case, encoding="utf-8")
        assert sw.read_case(tmp_path / "board.toml").line.strips


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_within_the_project_exist(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
