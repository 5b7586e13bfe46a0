"""The manual's commands and examples run, its links lead somewhere, and its records are true."""

import doctest
import inspect
import json
import math
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from instances import ROOT
from nbclient import NotebookClient

import lqdbounds
from lqdbounds.cli import DRAWINGS, TASKS
from lqdbounds.core import published
from lqdbounds.model.policies.guarantee import guarantee
from lqdbounds.model.policies.shipped import SHIPPED

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    *sorted(ROOT.glob("docs/**/*.md")),
    ROOT / "formal/README.md",
]
COMMANDS = [each.__name__.replace("_", "-") for some in TASKS.values() for each in some]
COMMANDS += [f"draw {each.__name__}" for each in DRAWINGS]
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def read_config(path):
    if "workload:" in Path(path).read_text():
        return lqdbounds.sweep_workload(path, buffer=100, workers=1)
    return lqdbounds.load_config(path)


@pytest.fixture
def shell(cli):
    """Run a command line among copies of the examples."""
    assert cli("examples", "--copy", ".").status == 0

    def run(line):
        program, *arguments = shlex.split(line, comments=True)
        if program == "lqdbounds":
            status, out, err = cli(*arguments)
        else:
            assert program == "python"
            done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
            status, out, err = done.returncode, done.stdout, done.stderr
        assert status == 0, f"{line}: {err}"
        return err + out

    return run


@pytest.mark.slow
@pages
def test_the_examples_of_a_page(page, shell):
    """`sh` blocks run, and print the `text` block under them, in which … leaves something out.

    `shell` blocks install things or take long, so only their names are checked.
    """
    with_output = r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    for commands, shown in re.findall(with_output, page.read_text(), re.MULTILINE | re.DOTALL):
        output = "".join(map(shell, commands.replace("\\\n", "").splitlines()))
        for part in shown.split("…"):
            assert " ".join(part.split()) in " ".join(output.split())
    for line in "".join(blocks(page, "shell")).replace("\\\n", "").splitlines():
        if line.startswith("lqdbounds"):
            assert "Usage" in shell(re.sub(r"(#.*)?$", " --help", line, count=1))
        elif target := re.match(r"make ([\w-]+)", line):
            assert f"\n{target[1]}:" in (ROOT / "Makefile").read_text()
    for language, read in (("yaml", read_config), ("csv", lqdbounds.load_trace)):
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
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text()):
        assert anchor in anchors(page.parent / target if target else page)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_links_of_the_source():
    source = "".join(path.read_text() for path in ROOT.glob("lqdbounds/**/*.py"))
    links = set(re.findall(r"(docs/[\w/-]+\.md)#?([\w-]*)", source))
    assert links and [link for link in links if link[1] not in {"", *anchors(ROOT / link[0])}] == []


def test_help_groups_the_commands_and_cuts_off_no_summary(cli):
    for group, commands in (
        ([], [c for some in TASKS.values() for c in some]),
        (["draw"], DRAWINGS),
    ):
        shown = cli(*group, "--help").prose
        assert all(command.__doc__.splitlines()[0] in shown for command in commands)
    assert all(f"\n{task}:" in cli("--help").out for task in TASKS)


@pytest.mark.parametrize("name", ["example", "designer"])
@pytest.mark.slow
def test_the_notebook_runs(tmp_path, name):
    notebook = nbformat.read(ROOT / f"docs/using/{name}.ipynb", 4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        kind
        for cell in notebook.cells
        for o in cell.get("outputs", [])
        for kind in o.get("data", {})
    ]
    assert {"image/png", "text/markdown"} <= set(shown)
    if name == "example":
        assert lqdbounds.verify(next(tmp_path.rglob("*.certificate.json"))).valid


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.slow
def test_the_examples_in_help(command, cli, shell):
    examples = cli(*command.split(), "--help").out.partition("Example:")[2]
    lines = re.findall(r"^ +(lqdbounds .*)", examples, re.MULTILINE)
    assert lines
    for line in lines:
        assert shell(line)


@pytest.mark.parametrize("name", lqdbounds.__all__)
@pytest.mark.slow
def test_the_example_in_a_docstring(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("configs").symlink_to(ROOT / "configs")
    text = getattr(lqdbounds, name).__doc__
    session = doctest.DocTestParser().get_doctest(text, {"__name__": "__main__"}, name, "", 0)
    failures = []
    assert session.examples
    assert not doctest.DocTestRunner().run(session, out=failures.append).failed, failures


SCRIPTS = {
    "guard_a_policy": "With the guard, the ratio lies between",
    "loss_against_load": "load 0.8: harmonic loses",
    "paper_table": "1.4427902 for LQD, 1.32742316 for online",
    "prove_a_bound": "no online policy has a ratio below 1.",
    "replay_a_capture": "2276 packets are offered",
    "your_policy": "exactly 3",
    "your_switch": "and 1.53615347",
}


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_an_example_script_runs_from_its_copy(script, shell):
    output = shell(f"python examples/{script.name}")
    assert SCRIPTS[script.stem] in output
    assert "Warning" not in output
    assert re.findall(r"^(?:import|from) .*", script.read_text(), re.M) == [
        "import lqdbounds as lb"
    ]


def test_the_readme_states_the_certified_claims():
    theorems = lqdbounds.harmonic()
    assert set(re.findall(r"\*\*(1\.\d+)\*\*", PAGES[0].read_text())) == {
        theorems.lower,
        theorems.upper.rstrip("0"),
    }


def test_the_readme_states_the_guarantee_on_64_ports():
    bound, _ = guarantee(lqdbounds.Profile().steps(64, 65536), 65536)
    assert f"{math.ceil(100 * bound) / 100} on 64 ports with B = 65536" in PAGES[0].read_text()


def test_the_readme_shows_what_the_main_job_prints(cli):
    (shown,) = blocks(PAGES[0], "text")
    assert cli("solve", ROOT / "configs/k300.yaml").out.startswith(shown)


def test_the_published_figures_are_those_of_the_code():
    page = (ROOT / "docs/mathematics/published.md").read_text()
    listed = set(re.findall(r"^\| (?:lower|upper|exact) \| (.*) \| (.*) \| (.*) \|", page, re.M))
    assert listed == {x for x in vars(published).values() if isinstance(x, published.Published)}
    assert all(x.figure in PAGES[0].read_text() for x in (published.LQD_LOWER, published.LQD_UPPER))


def test_every_shipped_policy_is_documented():
    page = (ROOT / "docs/using/policies.md").read_text()
    assert [name for name in SHIPPED if f"| `{name}` |" not in page] == []


def test_every_public_name_is_documented():
    page = (ROOT / "docs/using/python.md").read_text()
    assert [name for name in lqdbounds.__all__ if not re.search(rf"`{name}\b", page)] == []
    assert all(getattr(lqdbounds, name).__doc__ for name in lqdbounds.__all__)
    for function in filter(inspect.isfunction, map(lqdbounds.__getattr__, lqdbounds.__all__)):
        described = re.findall(r"\w+", "".join(re.findall(r"\n +[\w, ]+:", function.__doc__)))
        assert set(inspect.signature(function).parameters) <= set(described), function


def test_help_and_verify_import_nothing_heavy():
    code = "import sys, lqdbounds.cli; from lqdbounds import verify; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "pydantic", "pulp", "matplotlib"} & set(loaded)


def test_copying_the_examples_replaces_no_edited_file(cli, shell):
    Path("configs/pulse.yaml").write_text("mine")
    assert cli("examples", "--copy", ".").refuses("pulse.yaml", "nothing was copied")
    assert Path("configs/pulse.yaml").read_text() == "mine"
