"""A run that is broken off leaves no thread at work on freed memory, or on the next run's state."""

import gc
import threading
import weakref

import numpy as np
import pytest

import lqdbounds as lb
from lqdbounds.core import threads
from lqdbounds.model.policies.copies import Original
from lqdbounds.searching.inputs.adaptive import Adaptive
from lqdbounds.searching.inputs.candidate import Repeated
from lqdbounds.searching.inputs.climber import Climber
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.searching.inputs.patterns import Feed, Pattern
from lqdbounds.simulation.kinds import rule as rule_kind
from lqdbounds.simulation.rule import faults, loop
from lqdbounds.simulation.rule.running import Running

BURSTS = Repeated(Pattern(4, 0, (Feed(0, 0, 1, 6, width=2),)), 3)
PATIENCE = 60
"""Seconds after which a test that has gone wrong stops waiting."""


class Gate:
    """It holds a thread back, as numba does while it compiles."""

    def __init__(self):
        self.reached = threading.Event()
        self.opened = threading.Event()
        self.thread = None

    def hold(self):
        self.thread = threading.current_thread()
        self.reached.set()
        self.opened.wait(PATIENCE)

    def press_ctrl_c(self, share, status):
        if self.reached.is_set():
            raise KeyboardInterrupt

    def let_through(self):
        self.opened.set()
        self.thread.join(PATIENCE)


@pytest.fixture
def gate(monkeypatch):
    monkeypatch.setattr(threads, "GLANCE", 0.01)
    monkeypatch.setattr(threads, "LAST_WAIT", 0)
    gate = Gate()
    yield gate
    gate.opened.set()


def hold_the_loop(gate, monkeypatch):
    """No machine code runs after the gate, so a failure here does not end the process."""

    def held(*arguments):
        gate.hold()
        return loop.GAVE_UP

    monkeypatch.setattr(loop, "compiled_run", held)


def test_after_ctrl_c_the_thread_keeps_the_memory_that_it_reads(gate, monkeypatch):
    running = Running(lb.FollowLQD(), 2, 6)
    rows = lb.Trace.from_rows([(1, "a", 6), (1, "b", 6)]).rows
    running.advance(rows)
    table = weakref.ref(running.prepared.storage.table)
    hold_the_loop(gate, monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        running.advance(rows, progress=gate.press_ctrl_c)
    del running
    gc.collect()
    assert table() is not None
    gate.let_through()


def test_a_search_waits_for_an_overdue_run_and_keeps_watching_it(gate, monkeypatch):
    judge = Judge(Original(lb.FollowLQD()), 2, 6)
    judge.totals(BURSTS.trace(judge))
    hold_the_loop(gate, monkeypatch)
    reports = []

    class Watch(faults.StallWatch):
        def __call__(self, share, status):
            reports.append(share)
            if len(reports) == 5:  # the first was overdue already, so these came while it waited
                gate.opened.set()
            super().__call__(share, status)

    monkeypatch.setattr(faults, "StallWatch", Watch)
    late = Climber(-PATIENCE, 0)
    assert late.run(judge, BURSTS) is None
    assert gate.opened.is_set()


def test_after_ctrl_c_the_states_of_a_rule_are_explored_no_further(gate, monkeypatch):
    monkeypatch.setattr(rule_kind, "silent", gate.press_ctrl_c)
    answers = []

    def explore(machine):
        answers.append(machine.arrive(machine.start, 0))
        gate.hold()
        answers.append(machine.arrive(machine.start, 1))

    with pytest.raises(KeyboardInterrupt):
        rule_kind.RuleKind(lb.FollowLQD()).explored(2, 6, explore)
    gate.let_through()
    assert answers == [(1, 0, 1, 0)]


def test_no_trace_makes_numba_compile_the_loops_again():
    """It would for arrays with gaps, and in the middle of a search."""
    judge = Judge(Original(lb.CompleteSharing()), 3, 9)
    table = np.array([[1, 0, 5], [1, 1, 5], [2, 0, 5]])
    adapted = Adaptive(every=3, rounds=3, share=3, width=3).trace(judge)
    transposed = lb.Trace(*table.T, ["a", "b"])
    for trace in (adapted, transposed):
        assert all(column.flags.c_contiguous for column in trace.rows)
