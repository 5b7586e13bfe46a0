"""What each release offered still works. A folder in `data` holds files that the release wrote or
shipped, and in `interface.json` its flags, the JSON keys and files of some runs, and its API."""

import hashlib
import inspect
import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from instances import ROOT

import lqdbounds as lb

RELEASES = [ROOT / "tests" / "data" / f"release-{number}" for number in (1, 2, 3)]
FIRST, SECOND, THIRD = RELEASES


def pinned(part):
    """Run a test on each entry of this part of each release's interface."""
    cases = [
        pytest.param(release, key, then, id=f"{release.name} {key}")
        for release in RELEASES
        for key, then in json.loads((release / "interface.json").read_text())[part].items()
    ]
    return pytest.mark.parametrize(("release", "key", "then"), cases)


def keys(value, prefix=""):
    if isinstance(value, dict):
        return {k for key, x in value.items() for k in {prefix + key} | keys(x, f"{prefix}{key}.")}
    return {k for item in value for k in keys(item, prefix)} if isinstance(value, list) else set()


@pinned("flags")
def test_flags(cli, release, key, then):
    assert set(then.split()) <= set(cli(*key.split(), "--help").out.split())


@pytest.mark.slow
@pinned("runs")
def test_json_keys_and_files(cli, release, key, then):
    shutil.copytree(release, ".", dirs_exist_ok=True)
    assert set(then["keys"].split()) <= keys(cli(*shlex.split(key), "--json").json)
    assert [name for name in then["files"].split() if not Path(name).exists()] == []


@pinned("api")
def test_public_names(release, key, then):
    now = getattr(lb, key)
    assert key in lb.__all__ and callable(now)
    members = {*dir(now), *getattr(now, "__annotations__", ())}
    assert set(then.get("members", "").split()) <= members
    if "parameters" in then:
        old, signature = then["parameters"].split(), inspect.signature(now)
        positional = [each for each in old if each[0] != "*"]
        assert list(signature.parameters)[: len(positional)] == positional
        signature.bind(**{each.lstrip("*"): None for each in old})


def test_configs_open():
    assert lb.load_config(FIRST / "k300.yaml").schedule == lb.phi(300, 27272)
    assert lb.load_config(FIRST / "burst.yaml").schedule.deaths == 628
    assert lb.load_config(FIRST / "sqrt2-small.yaml").cycles == 10
    assert lb.load_config(SECOND / "ports-8.yaml").schedule.ports == 8
    assert lb.load_config(SECOND / "harmonic.yaml").schedule == lb.harmonic_schedule(
        "5/4", 20, 20000
    )


@pytest.mark.filterwarnings("ignore:.*by its columns we guess")
def test_a_stored_workload_gives_the_same_trace():
    trace = lb.load_trace(THIRD / "mixed.yaml")
    assert len(trace) == 115918
    assert hashlib.sha256(np.array(trace.rows).tobytes()).hexdigest()[:16] == "6af4d278b4874eb4"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "sent"), [("Shadowed", 318), ("Counted", 436), ("Last", 341)])
def test_rules_with_memory_send_what_they_sent(name, sent):
    rows = [(slot, slot * slot % 5, 1 + slot % 7) for slot in range(1, 200)]
    rule = lb.load_policy(f"{THIRD}/old_rules.py:{name}").policy
    assert lb.policy_total(rule, lb.Trace.from_rows(rows, "file"), 9) == sent


@pytest.mark.parametrize(
    "path",
    [
        *(FIRST / f"{name}.json" for name in ("k300", "simple-lqd", "simple-online")),
        *(SECOND / f"{name}.json" for name in ("online", "ports-8")),
    ],
    ids=lambda path: path.stem,
)
def test_certificates_verify(path):
    assert lb.verify(path).claims == json.loads(path.read_text())["claims"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "line"),
    [
        (
            FIRST / "checkpoint-format-1.json",
            "search --period 600 --phases 6 --batches 8 --population 16",
        ),
        (SECOND / "checkpoint-ports.json", "search --ports 5 --buffer 60"),
        (SECOND / "checkpoint-worst.json", "worst-case --policy harmonic --ports 9 --buffer 30"),
        (THIRD / "checkpoint-worst.json", "worst-case --policy profile --ports 9 --buffer 30"),
    ],
    ids=["cma", "ports", "worst", "profile"],
)
def test_a_checkpoint_resumes(cli, path, line):
    shutil.copy(path, "s.checkpoint.json")
    state = json.loads(path.read_text())["state"]
    done = state["evaluations"]
    best = state.get("best_ratio") or max(island["score"] for island in state["islands"])
    options = ["--name", "s", "--out", ".", "--workers", 1, "--evaluations", done + 32, "--json"]
    result = cli(*line.split(), *options)
    assert f"after {done} evaluations" in result.err and result.json["evaluations"] >= done + 32
    assert result.json.get("estimate", result.json.get("ratio")) >= best
