"""Inputs that adapt to the policy, an input in words, and the stored worst inputs."""

import json
import random
from pathlib import Path

import pytest
from instances import ROOT

import lqdbounds as lb
from lqdbounds.model.policies.copies import Original
from lqdbounds.searching.budget import ENDLESS
from lqdbounds.searching.inputs.adaptive import LONGEST_FIRST, ORDERS, SHORTEST_FIRST, Adaptive
from lqdbounds.searching.inputs.candidate import Repeated
from lqdbounds.searching.inputs.climber import Climber, Scored
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.searching.inputs.patterns import Feed, Pattern
from lqdbounds.searching.inputs.tidying import tidied
from lqdbounds.searching.inputs.words import in_words


class Thresholds(lb.Rule):
    def accept(self, switch, port):
        return switch.sizes[port] < switch.free


def plainly_adapted(plan, ports, buffer):
    """The rows of an adaptive input against Dynamic Thresholds, packet by packet."""
    sizes = [0] * ports
    rows = []

    def accepted(port):
        fits = sizes[port] < buffer - sum(sizes)
        sizes[port] += fits
        return fits

    for done in range(plan.rounds):
        slot = 1 + done * plan.every
        sign = {LONGEST_FIRST: -1, SHORTEST_FIRST: 1}.get(plan.order, 0)
        offered = dict.fromkeys(sorted(range(plan.width), key=lambda port: sign * sizes[port]), 0)
        for port in offered:
            while sum(sizes) < buffer:
                offered[port] += 1
                if not accepted(port):
                    break
        lacking = {port: max(plan.share - count, 0) for port, count in offered.items()}
        for port, count in lacking.items():
            for _ in range(count):
                accepted(port)
        rows += [(slot, port, n) for port, n in (*offered.items(), *lacking.items()) if n]
        sizes[:] = [max(size - plan.every, 0) for size in sizes]
    return rows


@pytest.mark.parametrize("policy", [lb.DynamicThresholds(), Thresholds()])
def test_an_adaptive_input_equals_the_plain_one(policy):
    rng = random.Random(0)
    for _ in range(40):
        ports = rng.randint(1, 6)
        buffer = rng.randint(1, 40)
        every, rounds, share = (rng.randint(1, 9) for _ in range(3))
        plan = Adaptive(every, rounds, share, rng.randint(1, ports), rng.choice(ORDERS))
        trace = plan.trace(Judge(Original(policy), ports, buffer))
        rows = zip(*(column.tolist() for column in trace.rows), strict=True)
        assert list(rows) == plainly_adapted(plan, ports, buffer)


def test_a_pattern_in_words():
    feeds = (Feed(0, 0, 1, 16384, width=11), Feed(11, 2, 1, 256, width=53))
    assert in_words(Repeated(Pattern(256, 0, feeds), 30), 64) == (
        "every 256 slots, 30 times: ports 1 to 11 in turn get 16384 packets each; "
        "then ports 12 to 64 in turn get 256 packets each in slot 3"
    )


def test_what_does_not_matter_is_dropped():
    burst = Feed(0, 0, 1, 400)
    rejected_anyway = Feed(0, 0, 1, 7)
    found = Repeated(Pattern(400, 3, (burst, rejected_anyway)), 1, stops=True)
    judge = Judge(Original(lb.CompletePartitioning()), 8, 400)
    plainer = tidied(judge, Scored(found, 8), 0, Climber(ENDLESS, 0))
    assert plainer.pattern == Pattern(400, 0, (burst,))


def test_the_inputs_of_a_table_replay_to_its_ratios(cli):
    line = ["worst-case", "--policy", "harmonic", "--policy", "abm", "--buffer", 90, "--json"]
    stored = ["--start", "results/worst-cases-inputs.json", "--evaluations", 0]
    found = cli(*line, "--ports", 9, "--seconds", 0.1, "--workers", 1).json
    assert cli(*line, "--ports", 9, *stored).json["rows"] == found["rows"]
    assert cli(*line, "--ports", 10, *stored).refuses("no input for harmonic", "10")


@pytest.mark.parametrize(
    ("genes", "words"),
    [
        ([5, 0, [[99, 0, 1, 1]], 1], "does not fit"),
        ([5, 0, [[0, 0, 1, 1]], 10**12], "laps"),
        ({"adaptive": [1, 1, 1, 99]}, "width"),
        ("text", "not an input"),
    ],
)
def test_a_bad_stored_input_is_refused(cli, genes, words):
    stored = {"policy": "harmonic", "ports": 9, "buffer": 90, "input": genes}
    Path("mine.json").write_text(json.dumps({"format": 1, "inputs": [stored]}))
    line = ["--policy", "harmonic", "--ports", 9, "--buffer", 90, "--start", "mine.json"]
    assert cli("worst-case", *line, "--evaluations", 0).refuses("mine.json", words)


@pytest.mark.parametrize(
    ("policy", "ports", "buffer", "least"),
    [("abm", 16, 1024, 6.2), ("dynamic-thresholds", 256, 65536, 12.45)],
)
def test_the_stored_inputs_have_their_ratios(policy, ports, buffer, least):
    stored = ROOT / "configs/worst/table.json"
    assert lb.worst_case(policy, ports, buffer, start=stored, evaluations=0).ratio >= least
