"""The package as a stranger gets it: built, installed afresh, and run away from the checkout."""

import json
import os
import subprocess
import sys
import tomllib
import zipfile

import pytest
from instances import ROOT
from processes import snapshot

import lqdbounds

pytestmark = pytest.mark.install


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def test_the_wheel_is_typed_and_licensed(wheel):
    names = {name.rpartition("/")[2] for name in zipfile.ZipFile(wheel).namelist()}
    assert {"py.typed", "__init__.pyi", "LICENSE"} <= names


def test_the_wheel_runs_in_a_folder_with_spaces_and_with_no_writable_cache(wheel, tmp_path):
    environment, work, blocked = tmp_path / "my env", tmp_path / "my work", tmp_path / "a file"
    run(sys.executable, "-m", "venv", environment)
    run(environment / "bin/python", "-m", "pip", "install", "--no-compile", wheel)
    # A file in a folder's place stops even root, whom permissions do not.
    (package,) = environment.glob("lib/*/site-packages/lqdbounds")
    for source in package.rglob("__init__.py"):
        (source.parent / "__pycache__").touch()
    blocked.touch()
    work.mkdir()
    variables = {"PATH": os.environ["PATH"], "HOME": str(blocked), "TMPDIR": str(work)}
    before = snapshot(package)

    def installed(*arguments):
        return run(environment / "bin/lqdbounds", *arguments, cwd=work, env=variables)

    assert installed("--version") == f"lqdbounds {lqdbounds.__version__}\n"
    report = json.loads(installed("solve", "--k", 300, "--buffer", 27272, "--json"))
    assert report["rows"][0]["lqd_ratio"] == 1.44106497
    assert "configs/k300.yaml" in installed("examples").split()
    installed("examples", "--copy", ".")
    assert "Proved" in installed("verify", "results/certificates/lqd.json")
    installed("draw-schedule", "configs/pulse.yaml")
    assert snapshot(package) == before
    assert {path.name for path in work.iterdir()} == {
        "configs",
        "examples",
        "results",
        "checker.py",
    }


def test_the_lowest_versions_of_the_dependencies_work(wheel, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    floors = [need.partition(",")[0].replace(">=", "==") for need in project["dependencies"]]
    if sys.version_info[:2] != (3, 11):
        pytest.skip("the lowest versions go with the lowest Python")
    run(sys.executable, "-m", "venv", tmp_path / "env")
    run(tmp_path / "env/bin/python", "-m", "pip", "install", "--no-compile", wheel, *floors)

    def installed(line):
        return run(tmp_path / "env/bin/lqdbounds", *line.split(), cwd=tmp_path)

    assert "--solver <cbc|highs|direct>" in installed("solve --help").replace("[", "<").replace(
        "]", ">"
    )
    assert "\b" not in installed("--help")
    assert "1.39582544" in installed("solve --k 30 --buffer 272 --solver highs")
    assert "phi-4-6-run.pdf" in installed("draw run --k 4 --buffer 6 --json")
    assert "certified" in installed("search --period 600 --phases 6 --evaluations 64 --workers 1")
    (tmp_path / "log").write_text("time,dst,len\n" + "0.5,a,1500\n" * 10**4)
    assert "10000 packets offered" in installed("simulate log --rate 1G --buffer 9")
