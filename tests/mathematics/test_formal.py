"""What surrounds the Coq proofs. `make formal` checks the proofs themselves."""

import json
import re
import runpy
import shutil
import subprocess

import pytest
from instances import ROOT

FORMAL = ROOT / "formal"
LOOP = "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n."


def test_the_examples_are_those_of_the_simulators():
    written = runpy.run_path(FORMAL / "write_examples.py")["examples"]()
    assert written == (FORMAL / "Examples.v").read_text()


def test_coq_has_the_stored_parameters_and_claim():
    stored = json.loads((ROOT / "results/certificates/online.json").read_text())
    assert all(f"{key} = {stored[key]}%" in (FORMAL / "Constant.v").read_text() for key in "np")
    assert f"c <= {stored['claims']['online']} " in (FORMAL / "Statement.v").read_text()


def test_the_readme_names_lemmas_that_exist():
    rows = re.findall(r"\| (\w+\.v) \| (`.*)", (FORMAL / "README.md").read_text())
    assert rows
    for file, names in rows:
        defined = re.findall(r"^\w+ (\w+)", (FORMAL / file).read_text(), re.MULTILINE)
        assert set(re.findall(r"`(\w+)`", names)) <= set(defined)


@pytest.mark.skipif(not shutil.which("coqc"), reason="needs Coq")
@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Lemma fine : True. Proof. exact I. Qed.", None),
        ("Lemma skipped : False. Proof. Admitted.", "LQD.Proofs.skipped"),
        ("Axiom classic : False.", "LQD.Proofs.classic"),
        ("Require Import Eqdep.", "eq_rect_eq"),
        (LOOP, "LQD.Proofs.loop"),
        ("Lemma wrong : False. Proof. exact I. Qed.", "Error"),
    ],
)
def test_the_check_fails_on_anything_unproved(tmp_path, text, complaint):
    (tmp_path / "Proofs.v").write_text(text + "\n")
    run = subprocess.run([FORMAL / "check.sh", tmp_path], capture_output=True, text=True)
    assert (run.returncode != 0 and complaint in run.stderr) if complaint else run.returncode == 0


def test_without_coq_the_check_says_how_to_get_it(tmp_path):
    command = [shutil.which("bash"), FORMAL / "check.sh"]
    run = subprocess.run(command, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert run.returncode == 1 and "apt-get install coq" in run.stderr
