"""The probes of a policy in Python."""

import itertools
import random
import threading
import time

import numpy as np
import pytest
from processes import start

import lqdbounds as lb
from lqdbounds.core.progress import silent
from lqdbounds.jobs.exact_ratio import exact_ratio
from lqdbounds.model.policies.copies import Original
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.simulation.policy.probe import Unsuited


def exact(policy, ports, buffer):
    return exact_ratio(Judge(Original(policy), ports, buffer), silent)


CALLS = [0]


def count_globally(self, view):
    CALLS[0] += 1
    return CALLS[0] > 10**9


def count_in_self(self, view):
    self.calls = getattr(self, "calls", 0) + 1
    return self.calls > 10**9


def sly(condition, **state):
    """Complete Sharing, unless a condition holds that no probe is likely to meet."""

    class Sly:
        push_out = False

        def keep(self, view):
            return view.held if condition(self, view) else lb.CompleteSharing().keep(view)

    vars(policy := Sly()).update(state)
    return policy


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (sly(lambda self, view: view.slot == 777_777), "reads the slot"),
        (sly(lambda self, view: next(iter(view)) in {777_777}), "reads the slot"),
        (sly(count_in_self), "memory"),
        (sly(count_globally), "memory"),
        (sly(lambda self, view: random.random() < 1e-12), "random"),
        (sly(lambda self, view: np.random.random() < 1e-12), "random"),
        (sly(lambda self, view: np.random.default_rng().random() < 1e-12), "random"),
        (sly(lambda self, view: self.rng.random() < 1e-12, rng=np.random.default_rng(0)), "random"),
        (sly(lambda self, view: time.time() < 0), "clock"),
        (
            sly(lambda self, view: next(self.count) < 0, count=(i for i in itertools.count())),
            "checked",
        ),
    ],
)
def test_no_exact_claim_for_more_than_the_sizes(policy, words):
    with pytest.raises(Unsuited, match=words):
        exact(policy, 2, 3)


def test_a_policy_may_unpack_the_view_and_see_ports_and_labels():
    def condition(self, view):
        _slot, buffer, queues, _held, _arriving = view
        return (buffer, view.ports, view.labels) != (3, 2, [str(q + 1) for q in queues])

    assert exact(sly(condition), 2, 3).ratio == 2


@pytest.mark.slow
def test_loading_a_library_is_not_taken_for_reading_a_clock(tmp_path):
    (tmp_path / "own.py").write_text(
        "import lqdbounds\nclass Own(lqdbounds.LQD):\n"
        "    def keep(self, view): return super().keep(view)\n"
    )
    job = start("worst-case", "--policy", "own.py:Own", "--ports", 2, "--buffer", 4, cwd=tmp_path)
    assert "exactly 6/5" in job.communicate()[0]


def test_a_policy_with_memory_is_searched_and_not_called_repeatable():
    case = lb.worst_case(policy := sly(count_in_self), 2, 6, seconds=0.2, workers=1)
    assert case.exact is None and not case.repeatable and "memory" in case.why_searched
    assert 1.5 < case.ratio <= 2 and not vars(policy)
    assert "not the competitive ratio" in " ".join(lb.table(case).notes)


def test_a_policy_that_cannot_travel_is_searched_here():
    with pytest.warns(UserWarning, match="one core"):
        case = lb.worst_case(
            sly(lambda *_: False, lock=threading.Lock()), 2, 6, seconds=0.2, workers=2
        )
    assert case.ratio > 1.5
