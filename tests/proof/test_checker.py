"""The checker's refusals. Each is needed: the last test removes them one at a time."""

import ast
import json
import subprocess
import sys
from copy import deepcopy
from pathlib import Path
from types import ModuleType

import pytest
from instances import ROOT

from lqdbounds import certify, phi
from lqdbounds.proof import checker

SOURCE = Path(checker.__file__).read_text(encoding="utf-8")
DELETE = object()


@pytest.fixture(scope="module")
def good():
    return certify(phi(4, 6)).data


def changed(data, path, value):
    data = deepcopy(data)
    *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
    target = data
    for key in parents:
        target = target[key]
    if value is DELETE:
        del target[last]
    else:
        target[last] = value
    return data


EDITS = [
    ("format", 9, "format must be one of"),
    ("format", True, "format must be one of"),
    ("format", DELETE, "format must be one of"),
    ("format", 2, "needs claims, format, n, p, q"),
    ("claims.lqd", "1.0984", "above what the evidence proves"),
    ("claims.lqd_any_ties", "0.85", "above what the evidence proves"),
    ("claims.online", "1.04166667", "above what the evidence proves"),
    ("claims.online", 1.0, "decimal string"),
    ("claims.online", "1e0", "decimal string"),
    ("claims.online", "NaN", "decimal string"),
    ("claims.offline", "1.0", "may hold only"),
    ("claims", {}, "there is no claim"),
    ("claims", ["lqd"], "must be a JSON object"),
    ("evidence.online", DELETE, "needs lqd, online, opt"),
    ("evidence.online.chain", [0] * 4, "may hold only"),
    ("evidence.opt.a.1", 10**12, "overfills"),
    ("evidence.opt.a.1", -1, "below 0"),
    ("evidence.opt.a.1", 1.0, "only integers"),
    ("evidence.opt.a.1", float("nan"), "only integers"),
    ("evidence.opt.a.1", True, "only integers"),
    ("evidence.opt.a.1", DELETE, "needs 4 entries"),
    ("evidence.opt.a", 7, "must be a list"),
    ("evidence.opt.scale", 0, "below 1"),
    ("evidence.lqd.scale", -1, "below 1"),
    ("evidence.lqd.y.0", -1, "below 0"),
    ("evidence.lqd.chain.0", -1, "below 0"),
    ("evidence.lqd.y", [1] * 5, "needs 4 entries"),
    ("evidence.online.y", [0] * 4, "all zero"),
    ("buffer", 5, "overfills"),
    ("buffer", 7, "above what the evidence proves"),
    ("buffer", 6.0, "only integers"),
    ("base", 1, "overfills"),
    ("base", -1, "below 0"),
    ("phases", {}, "phases must be a list"),
    ("phases.0.born", 5, "births differ from deaths"),
    ("phases.0.slots", 0, "below 1"),
    ("phases", [{"slots": 4, "dying": 1}, {"slots": 1, "born": 4}], "more queues die"),
    ("phases", [{"slots": 4}], "no queue ever dies"),
    ("phases.1", {"slots": 10**7}, "the period is past the limit"),
    ("phases.1.slots", 10**6, "births or deaths are past the limit"),
    ("opt", 15, "may hold only"),
]
TEXTS = [
    (lambda text: text.replace('"buffer": 6', '"buffer": 1' + "0" * 40), "40 digits"),
    (lambda text: text.replace('"buffer": 6', '"buffer": 7, "buffer": 6'), "repeated"),
    (lambda text: text + " " * checker.MAX_BYTES, "bytes"),
    (lambda text: text.replace('"1.09839816"', '"1.' + "\\u0030" * 5000 + '"'), "too many digits"),
    (lambda text: text[:-9], "not valid JSON"),
    (lambda text: "[" * 100_000, "not valid JSON"),
]
PORTS = {"format": 3, "claims": {"online": "1"}, "buffer": 9, "ports": 2, "base": 1}
PORTS |= {"phases": [{"slots": 1, "born": 1, "dying": 1}, {"slots": 3}]}
PORTS["evidence"] = {"opt": {"scale": 1, "a": [4]}, "online": {"scale": 1, "y": [0]}}
TEXTS += [
    (lambda text, edit=edit: json.dumps(changed(PORTS, *edit)), why)
    for *edit, why in [
        ("ports", 1, "more than there are ports"),
        ("ports", 3, "above what the evidence proves"),
        ("ports", DELETE, "needs buffer"),
        ("format", 1, "may hold only"),
        ("evidence.opt.a", [5], "next feeding"),
    ]
]
HARMONIC = {"format": 2, "claims": {"online": "1.49976971"}, "q": "11/10", "n": 7, "p": 11}
TEXTS += [
    (lambda text, edit=edit: json.dumps(HARMONIC | edit), why)
    for edit, why in [
        ({"claims": {"lqd_any_ties": "1.49976972"}}, "above what the evidence proves"),
        ({"q": "1"}, "q must be above 1"),
        ({"q": "9/10"}, "q must be above 1"),
        ({"q": 1.1}, "q must be a decimal"),
        ({"q": "11/0"}, "q must be a decimal"),
        ({"q": "1e999999999"}, "q must be a decimal"),
        ({"n": 0}, "below 1"),
        ({"p": -11}, "below 1"),
        ({"n": 7.5}, "only integers"),
        ({"p": "11"}, "only integers"),
        ({"n": 1001}, "past the limit"),
        ({"buffer": 6}, "may hold only"),
    ]
]
STEP = {"kind": "high", "of": 0, "scale": 1, "rows": [0], "weights": [1]}
UPPER = {"format": 4, "claims": {"lqd_upper": "1.574"}, "rho": "1.56", "eta": "0.15"}
UPPER["rounds"] = [[STEP]]
TEXTS += [
    (lambda text, edit=edit: json.dumps(changed(UPPER, *edit)), why)
    for *edit, why in [
        ("rounds.0.0.kind", "end", "no step shows"),
        ("claims", {"lqd": "1.574"}, "needs lqd_upper"),
        ("rho", 1.56, "decimal string"),
        ("rho", "1.56000001", "7 decimals"),
        ("rho", "1.49", "at least 1.5"),
        ("rho", "1.54", "at least 0.4"),
        ("eta", "0.155", "at least 2.72 eta"),
        ("eta", "0", "above 0"),
        ("rounds", [STEP], "list of lists"),
        ("rounds", [[]] * 101, "rounds are past the limit"),
        ("rounds.0.0.kind", "split", "no known kind"),
        ("rounds.0.0.of", 211, "unknown that does not exist"),
        ("rounds.0.0.rows", 0, "rows must be a list"),
        ("rounds.0.0.rows.0", 10**6, "row that does not exist"),
        ("rounds.0.0.rows.0", -1, "below 0"),
        ("rounds.0.0.weights.0", -1, "below 0"),
        ("rounds.0.0.scale", 0, "below 1"),
        ("rounds.0.0", STEP | {"kind": "dip", "of": [5, 5]}, "out of range"),
        ("rounds.0.0", STEP | {"kind": "dip", "of": [4, 5]}, "does not show its dip"),
    ]
]
STORED = ROOT / "results/certificates/upper.json"
TEXTS += [(lambda text: STORED.read_text().replace('"1.574"', '"1.5738"'), "below what is proved")]


def reason(module, good, case, folder):
    """Why `module` rejects a faulty certificate, or what else it does."""
    text = json.dumps(changed(good, *case[:2])) if len(case) == 3 else case[0](json.dumps(good))
    (folder / "c.json").write_text(text)
    try:
        return f"accepted {module.check(module.load(folder / 'c.json'))}"
    except module.Rejected as error:
        return str(error)
    except Exception as error:
        return type(error).__name__


@pytest.mark.parametrize("case", EDITS + TEXTS, ids=lambda case: case[-1])
def test_a_faulty_certificate_is_rejected(good, case, tmp_path):
    assert case[-1] in reason(checker, good, case, tmp_path)


def alone(*arguments, source=checker.__file__):
    command = [sys.executable, "-I", "-S", source, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_checker_runs_alone(good, tmp_path):
    (copy := tmp_path / "checker.py").write_text(SOURCE, encoding="utf-8")
    for data, status in ((good, 0), (changed(good, "claims.lqd", "2"), 1), ([], 2)):
        (tmp_path / "c.json").write_text(json.dumps(data))
        result = alone(tmp_path / "c.json", source=copy)
        assert result.returncode == status and "Traceback" not in result.stderr
        assert ("is at least 1.09839816" in " ".join(result.stdout.split())) == (status == 0)
    assert "usage" in alone().stderr


def test_the_checker_uses_no_floats():
    nodes = list(ast.walk(ast.parse(SOURCE)))
    assert not [n for n in nodes if isinstance(n, ast.Div) or getattr(n, "id", "") == "float"]
    assert not [n for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, float)]


def conditions(tree):
    functions = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    calls = [node for f in functions for node in ast.walk(f) if isinstance(node, ast.Call)]
    return [call for call in calls if getattr(call.func, "id", "") == "require"]


@pytest.mark.parametrize("index", range(len(conditions(ast.parse(SOURCE)))))
def test_removing_a_condition_fails_a_test(good, index, tmp_path):
    tree = ast.parse(SOURCE)
    conditions(tree)[index].args[0] = ast.Constant(True)
    mutant = ModuleType("mutant")
    exec(compile(ast.fix_missing_locations(tree), "mutant", "exec"), vars(mutant))
    assert any(case[-1] not in reason(mutant, good, case, tmp_path) for case in EDITS + TEXTS)
