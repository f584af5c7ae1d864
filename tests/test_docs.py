"""The examples in the manual run, and print what they show."""

import doctest
import re
import shlex
import shutil

import pytest
from support import ROOT

import cardcut
from cardcut._api.methods import METHODS
from cardcut._formats import FORMATS
from cardcut._formats.models import MODEL_FORMATS

PAGES = [ROOT / f"{name}.md" for name in ("README", "CHANGELOG", "CONTRIBUTING")]
PAGES += sorted((ROOT / "docs").rglob("*.md"))
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@each_page
def test_python_examples(page):
    for package in ("matplotlib", "pandas"):  # which the extra `test` leaves out
        if re.search(rf"^>>> (import|from) .*{package}", page.read_text(), re.MULTILINE):
            pytest.importorskip(package)
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


@each_page
def test_console_examples(page, cli):
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL):
        for words, shown in re.findall(r"^\$ cardcut (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
            if words.startswith("report"):
                pytest.importorskip("matplotlib")
            status, out, _ = cli(*shlex.split(words))
            assert status in (0, 1)
            assert re.sub("seconds .*", "", out) == re.sub("seconds .*", "", shown)


@each_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists()


def test_every_public_name_is_documented():
    manual = "".join(page.read_text() for page in PAGES)
    names = {*METHODS, *FORMATS, *MODEL_FORMATS, *cardcut.__all__} - {"__version__"}
    assert {name for name in names if f"`{name}" not in manual} == set()


def test_the_api_page_has_every_public_name():
    listed = re.findall(r"^::: cardcut\.(\w+)$", (ROOT / "docs/api.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(set(cardcut.__all__) - {"__version__"})
