"""Whatever we report of a generated rule is what its plain Python does.

For a long run, set GENERATED_RULES to the number of seeds.
"""

import os
import sys
from types import ModuleType

import numpy as np
import pytest
from generated_rules import source
from instances import random_rows
from plain_rules import by_the_manual, plain_game

import lqdbounds as lb

QUICK = 3
SEEDS = [
    pytest.param(seed, marks=[pytest.mark.slow] if seed >= QUICK else [])
    for seed in range(int(os.environ.get("GENERATED_RULES", 14)))
]
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture
def load(monkeypatch):
    """Each call runs the text anew, so that its globals are new too."""

    def module_of(text):
        module = ModuleType("generated")
        monkeypatch.setitem(sys.modules, "generated", module)
        exec(compile(text, "generated.py", "exec"), vars(module))
        return module

    return module_of


@pytest.mark.parametrize("seed", SEEDS)
def test_totals_and_the_final_state(load, seed):
    text = source(seed, wild=True)
    rows, buffer = random_rows(seed, queues=3, slots=300, rows=300)
    rows = [(1, port, 1) for port in range(4)] + [(1 + at, port, n) for at, port, n in rows if n]
    trace = lb.Trace.from_rows(rows, "file")
    for n in (1, 2):  # the second must not be given the machine code of the first
        plain = load(text)
        expected = plain.Generated(n)
        own = load(text)
        rule = own.Generated(n)
        try:
            sent = sum(by_the_manual(expected, rows, 4, buffer))
        except (ArithmeticError, ValueError, TypeError) as error:
            with pytest.raises(lb.CheckError, match=type(error).__name__):
                lb.policy_total(rule, trace, buffer)
            continue
        assert lb.policy_total(rule, trace, buffer) == sent, text
        assert own.state_of(rule) == plain.state_of(expected), text
        assert np.array_equal(rule.level, expected.level, equal_nan=True), text


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_ratios(load, seed):
    text = source(seed, wild=False)

    def make():
        module = load(text)
        return module.Generated(2), module.state_of

    try:
        ratio = plain_game(make, 2, 3)
    except OverflowError:  # as when a negative number meets an unsigned parameter
        with pytest.raises(lb.CheckError, match="OverflowError"):
            lb.worst_case(make()[0], 2, 3)
        return
    case = lb.worst_case(make()[0], 2, 3, seconds=0.01, workers=1)
    if case.exact:
        assert float(case.exact) == pytest.approx(ratio), text
    elif case.repeatable:
        assert case.ratio <= ratio + 1e-6, text
    else:
        assert "memory" in case.doubt or "share" in case.doubt, text
