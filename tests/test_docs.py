"""The manual's commands and examples run, its links lead somewhere, and its records are true."""

import doctest
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from instances import ROOT

import lqdbounds
from lqdbounds.cli import COMMANDS

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.fixture
def shell(cli):
    """Run a command line among copies of the examples."""
    assert cli("examples", "--copy", ".").status == 0

    def run(line):
        program, *arguments = shlex.split(line, comments=True)
        if program == "lqdbounds":
            return cli(*arguments).status
        assert program == "python"
        return subprocess.run([sys.executable, *arguments]).returncode

    return run


@pages
def test_the_examples_of_a_page(page, shell):
    """`sh` blocks run. `shell` blocks install things or take long: only names are checked."""
    for line in "".join(blocks(page, "sh")).splitlines():
        assert shell(line) == 0, line
    for line in "".join(blocks(page, "shell")).replace("\\\n", "").splitlines():
        if line.startswith("lqdbounds"):
            assert shell(re.sub(r"(#.*)?$", " --help", line, count=1)) == 0, line
        elif target := re.match(r"make (\w+)", line):
            assert f"\n{target[1]}:" in (ROOT / "Makefile").read_text()
    for language, read in (("yaml", lqdbounds.load_config), ("csv", lqdbounds.load_trace)):
        for block in blocks(page, language):
            Path("example").write_text(block)
            assert read("example")
    for block in blocks(page, "json"):
        assert lqdbounds.verify(json.loads(block)).valid
    session = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, "", "", 0)
    failures = []
    assert not doctest.DocTestRunner().run(session, out=failures.append).failed, failures


@pages
def test_the_links_of_a_page(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.__name__)
def test_the_examples_in_help(command, cli, shell):
    examples = cli(command.__name__.replace("_", "-"), "--help").out.partition("Example:")[2]
    lines = re.findall(r"^ +(lqdbounds .*)", examples, re.MULTILINE)
    assert lines and [shell(line) for line in lines] == [0] * len(lines)


def test_the_readme_states_the_certified_claims():
    for name, claim in (("lqd", "lqd_any_ties"), ("online", "online")):
        claims = json.loads((ROOT / f"results/certificates/{name}.json").read_text())["claims"]
        assert f"**{claims[claim]}**" in PAGES[0].read_text()
    for figure in re.findall(r"\d+\.\d+", "".join(re.findall(r"\n\| `.*", PAGES[0].read_text()))):
        assert figure in (ROOT / "results/k300.md").read_text()


def test_every_public_name_is_documented():
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in lqdbounds.__all__ if f"`{name}" not in page] == []
    assert all(getattr(lqdbounds, name).__doc__ for name in lqdbounds.__all__)


def test_help_and_verify_import_nothing_heavy():
    code = "import sys, lqdbounds.cli; from lqdbounds import verify; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "pydantic", "pulp", "matplotlib"} & set(loaded)


def test_copying_the_examples_replaces_no_edited_file(cli, shell):
    Path("configs/pulse.yaml").write_text("mine")
    assert cli("examples", "--copy", ".").refuses("pulse.yaml", "nothing was copied")
    assert Path("configs/pulse.yaml").read_text() == "mine"
