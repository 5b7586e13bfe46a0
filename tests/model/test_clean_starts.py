"""Policies in Python that hide their memory: runs start anew, and claims have conditions."""

import pickle
import sys
from pathlib import Path

import pytest

import lqdbounds as lb
from lqdbounds.core.errors import describe_failure
from lqdbounds.model.policies.copies import Original

HEAD = """
import functools, random
import numpy as np

def lqd(view):
    sizes = view.held + view.arriving
    while sizes.sum() > view.buffer:
        sizes[sizes.argmax()] -= 1
    return sizes

class Base:
    push_out = True
    def keep(self, view):
        overflows = (view.held + view.arriving).sum() > view.buffer
        return view.held if overflows and self.refuses() else lqd(view)
"""
HIDING_PLACES = {
    "global": """
seen = 0
class P(Base):
    def refuses(self):
        global seen
        seen += 1
        return seen <= 9
""",
    "new global": """
class P(Base):
    def refuses(self):
        global seen
        try:
            seen += 1
        except NameError:
            seen = 1
        return seen <= 9
""",
    "class": """
class P(Base):
    seen = []
    def refuses(self):
        self.seen.append(1)
        return len(P.seen) <= 9
""",
    "closure": """
def counter(seen=0):
    def count(self):
        nonlocal seen
        seen += 1
        return seen <= 9
    return count
class P(Base):
    refuses = counter()
""",
    "default": """
class P(Base):
    def refuses(self, seen=[]):
        seen.append(1)
        return len(seen) <= 9
""",
    "cache": """
@functools.cache
def seen():
    return []
class P(Base):
    def refuses(self):
        seen().append(1)
        return len(seen()) <= 9
""",
    "module": """
import hidden_helper
class P(Base):
    def refuses(self):
        hidden_helper.count()
        return hidden_helper.seen <= 9
""",
    "generator": """
rng = np.random.default_rng(1)
class P(Base):
    def refuses(self):
        return rng.random() < 0.5
""",
    "global generator": """
random.seed(1)
class P(Base):
    def refuses(self):
        return random.random() < 0.5
""",
}


@pytest.fixture
def write(cli):
    Path("hidden_helper.py").write_text("seen = 0\ndef count():\n    global seen\n    seen += 1\n")
    yield lambda source: Path("own.py").write_text(HEAD + source)
    sys.modules.pop("hidden_helper", None)


def worst_case(cli, *options):
    return cli("worst-case", "--policy", "own.py:P", "--buffer", 4, "--ports", 2, *options)


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_each_run_starts_from_the_policy_as_it_was_loaded(write, place):
    write(HIDING_PLACES[place])
    policy, trace = lb.load_policy("own.py:P"), lb.Trace.from_rows([(1, 1, 4), (1, 2, 14)], "file")
    runs = [lb.compare(trace, [policy], buffer=4).details.sent["own.py:P"].tolist() for _ in "abc"]
    assert runs[0] == runs[1] == runs[2]
    runs = [lb.slot_by_slot(lb.phi(3, 4), [policy]).totals for _ in "abc"]
    assert runs[0] == runs[1] == runs[2]


@pytest.mark.parametrize("place", ["global", "cache", "module"])
def test_the_reported_trace_replays(cli, write, place):
    write(HIDING_PLACES[place])
    report = worst_case(cli, "--seconds", 0.2, "--workers", 1, "--json").json
    assert (report["method"] == "search" and not report["repeatable"]) or report["assumes"]
    line = ["--policy", "own.py:P", "--buffer", 4, "--order", "file", "--json"]
    replay = cli("simulate", report["trace"], *line).json
    assert (replay["opt"], replay["rows"][-1]["sent"]) == (report["opt"], report["sent"])


@pytest.mark.slow
def test_a_seeded_generator_gives_one_result_on_any_workers(cli, write):
    write(HIDING_PLACES["global generator"])
    one, two = (
        worst_case(cli, "--evaluations", 1, "--workers", n, "--out", n, "--json").json
        for n in (1, 2)
    )
    assert Path(one["trace"]).read_text() == Path(two["trace"]).read_text()
    assert one["sent"] == two["sent"] and one["kind"] == "of one run"


def test_an_exact_claim_carries_its_condition(cli, write):
    write("class P(Base):\n    def refuses(self): return False")
    report = worst_case(cli, "--json").json
    assert report["kind"] == "exactly 6/5, if it has no memory"
    assert (report["assumes"], report["upper"]) == ("it has no memory", None)
    assert lb.worst_case("lqd", 2, 4).assumes is None


def test_memory_that_shows_late_in_the_run_is_seen(write, monkeypatch):
    monkeypatch.setattr("lqdbounds.simulation.kinds.keep.PROBED", 1)
    write(HIDING_PLACES["global"].replace("<= 9", "<= 10**5"))
    case = lb.worst_case("own.py:P", 4, 300, seconds=0.2, workers=1)
    assert not case.repeatable and "memory" in case.doubt


def test_a_replay_that_contradicts_the_exact_ratio_leads_to_the_search(cli, write):
    # The probes and the checker ask fewer questions than a replay does.
    write(
        """
@functools.cache
def slots():
    return []
class P(Base):
    def keep(self, view):
        slots().append(1)
        return view.held if len(slots()) > 400 else lqd(view)
"""
    )
    result = worst_case(cli, "--seconds", 0.2, "--workers", 1, "--json")
    assert result.json["method"] == "search" and "cycle is repeated" in result.json["why_searched"]


def test_a_policy_that_reaches_a_worker_still_names_its_file_and_line():
    source = "class Broken:\n    def keep(self, view):\n        return (lambda: 1 / 0)()\n"
    names = {"__name__": "mine"}
    exec(compile(source, "mine.py", "exec"), names)
    received = pickle.loads(pickle.dumps(Original(names["Broken"]())))
    with received.fresh() as policy, pytest.raises(ZeroDivisionError) as raised:
        policy.keep(None)
    assert describe_failure(raised.value).endswith("(mine.py, line 3)")
