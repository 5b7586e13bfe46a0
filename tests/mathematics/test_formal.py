"""What surrounds the Coq proofs. `make formal` checks the proofs themselves."""

import json
import re
import runpy
import shutil
import subprocess

import pytest
from instances import ROOT

FORMAL = ROOT / "formal"
needs_coq = pytest.mark.skipif(not shutil.which("coqc"), reason="needs Coq")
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


def test_coq_replays_the_stored_certificate():
    written = runpy.run_path(FORMAL / "write_certificate.py")["certificate"]()
    is_current = written == (FORMAL / "Certificate.v").read_text()
    assert is_current


def test_every_claim_is_demanded():
    statement, demanded = (FORMAL / "Statement.v").read_text().split("Definition all_claims")
    claims = re.findall(r"^Definition (\w+) :=", statement.split("* The claims")[1], re.MULTILINE)
    assert set(claims) == set(re.findall(r"\w+", demanded))


def checked(folder, proofs, theorem="Statement.all_claims"):
    (folder / "Statement.v").write_text("Definition all_claims := 1 = 1.\n")
    (folder / "Proofs.v").write_text(proofs + "\n")
    (folder / "Theorems.v").write_text(
        f"From LQD Require Statement Proofs.\nTheorem all_claims : {theorem}. Proof. easy. Qed.\n"
    )
    return subprocess.run([FORMAL / "check.sh", folder], capture_output=True, text=True)


@needs_coq
@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Lemma skipped : False. Proof. Admitted.", ".skipped"),
        ("Axiom classic : False.", ".classic"),
        ("Require Import Eqdep.", "eq_rect_eq"),
        (LOOP, ".loop"),
        ("Lemma wrong : False. Proof. exact I. Qed.", "Error"),
        ("Lemma wrong : true = false. Proof. vm_cast_no_check (eq_refl true). Qed.", "Error"),
    ],
)
def test_the_check_fails_on_anything_unproved(tmp_path, text, complaint):
    run = checked(tmp_path, text)
    assert run.returncode != 0
    assert complaint in run.stderr


@needs_coq
def test_the_check_demands_the_claims_of_the_statement(tmp_path):
    assert checked(tmp_path, "").returncode == 0
    assert checked(tmp_path, "", theorem="True").returncode != 0


def test_without_coq_the_check_says_how_to_get_it(tmp_path):
    command = [shutil.which("bash"), FORMAL / "check.sh"]
    run = subprocess.run(command, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert run.returncode == 1 and "apt-get install coq" in run.stderr
