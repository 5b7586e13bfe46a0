"""Workloads with lists: their runs, their means, and what is refused."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import lqdbounds as lb

CONFIG = """workload:
  ports: 4
  rate: 10Gbps
  duration: 2ms
  seed: [3, 1, 2]
  flows: {sizes: sizes.txt, unit: bytes, load: 0.5, window: 9kB}
  incast: {per_second: 4000, senders: 8, bytes: [90kB, 30kB]}
"""


@pytest.fixture(autouse=True)
def sizes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sizes.txt").write_text("0 0\n3000 0.6\n60000 1\n")


def config(seed=0, load=0.5, senders=8, bytes=30_000):
    flows = {"sizes": "sizes.txt", "unit": "bytes", "load": load}
    incast = {"per_second": 4000, "senders": senders, "bytes": bytes}
    switch = {"ports": 4, "rate": 1e10, "duration": "2ms"}
    return {"workload": switch | {"seed": seed, "flows": flows, "incast": incast}}


class Tiring:
    """It would stop accepting packets if a run did not start from a fresh copy."""

    push_out = False
    slots = 0

    def keep(self, view):
        self.slots += 1
        return np.minimum(view.held + view.arriving, 5) if self.slots < 1500 else view.held


@pytest.mark.parametrize(
    ("key", "values"), [("load", [0.3, 0.6]), ("bytes", (9000, 90_000)), ("senders", range(2, 4))]
)
def test_each_run_is_that_of_its_own_config(key, values):
    seeds = np.arange(3)
    given = config(seeds, **{key: values})
    result = lb.sweep_workload(given, [Tiring(), "harmonic"], buffer=20, workers=1)
    for value in values:
        losses = []
        for seed in seeds:
            trace = lb.load_trace(config(seed, **{key: value}))
            alone = lb.compare(trace, [Tiring(), "harmonic"], buffer=20)
            dropped = [alone.offered - alone.totals.opt, *(x.dropped for x in alone.outcomes)]
            assert [x.dropped for x in result.runs if (x.seed, x.value) == (seed, value)] == dropped
            losses.append(np.array(dropped) / alone.offered)
        means = [mean for mean in result.means if mean.value == value]
        assert [mean.loss for mean in means] == pytest.approx(np.mean(losses, 0))
        assert [mean.error for mean in means] == pytest.approx(np.std(losses, 0, ddof=1) / 3**0.5)
    assert len(lb.draw(result).axes[0].containers) == 4  # error bars


def test_one_seed_has_no_error_and_seeds_alone_no_axis():
    one_seed = lb.sweep_workload(config(load=[0.5, 0.7]), buffer=20, workers=1)
    assert {mean.error for mean in one_seed.means} == {None}
    assert "standard error" not in lb.table(one_seed).text()
    seeds_alone = lb.sweep_workload(config([1, 2]), buffer=20, workers=1)
    assert [tick.get_text() for tick in lb.draw(seeds_alone).axes[0].get_yticklabels()] == [
        "OPT",
        "LQD",
    ]


@pytest.mark.slow
def test_the_command_writes_the_tables_and_the_figure(cli):
    Path("mine.yaml").write_text(CONFIG)
    line = ["--buffer", "30kB", "--policy", "abm", "--guard", 9, "--out", "out", "--json"]
    rows = cli("simulate", "mine.yaml", *line).json["rows"]
    assert len(rows) == 3 * 2 * 3
    assert rows[0].keys() >= {"seed", "bytes", "policy", "offered", "dropped", "loss"}
    assert [row["policy"] for row in rows[:3]] == ["OPT", "lqd, oldest ties", "abm"]
    here = lb.sweep_workload("mine.yaml", [lb.Guarded("abm", 9)], buffer=20, workers=1)
    assert rows == json.loads(lb.table(here).json())["rows"]
    for name in ("loss.csv", "loss.pdf", "loss-means.tex"):
        assert Path(f"out/mine-{name}").exists()


SCRIPT = """
import lqdbounds as lb
class Half(lb.Rule):
    def accept(self, switch, port):
        return 2 * switch.sizes[port] < switch.buffer
print(len(lb.sweep_workload("mine.yaml", [Half()], buffer=20, workers=2).runs))
"""


@pytest.mark.slow
def test_a_script_needs_no_guard_for_its_workers():
    Path("mine.yaml").write_text(CONFIG)
    Path("script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("18\n", "")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("load: 0.5", "load: [0.5, 0.6]", ["line 7", "`load` is a list already"]),
        ("ports: 4", "ports: [4, 8]", ["line 2", "only `seed`"]),
        ("[3, 1, 2]", "[]", ["line 5", "empty"]),
        ("[3, 1, 2]", "[3, 1, 3]", ["line 5", "3 is repeated"]),
        ("30kB]", "90000]", ["line 7", "90000 is repeated"]),
        ("30kB]", "much]", ["line 7", "much"]),
        ("[3, 1, 2]", "[[1, 2]]", ["line 5", "whole number"]),
    ],
)
def test_bad_lists_are_refused(cli, old, new, words):
    Path("mine.yaml").write_text(CONFIG.replace(old, new))
    result = cli("simulate", "mine.yaml", "--buffer", 9)
    assert result.refuses("mine.yaml", *words), result.err


def test_lists_go_with_one_buffer_and_make_no_single_trace(cli):
    Path("mine.yaml").write_text(CONFIG)
    assert cli("simulate", "mine.yaml", "--buffer", 9, "--buffer", 10).refuses("one --buffer")
    assert cli("trace", "mine.yaml").refuses("several traces", "sweep_workload")


def test_long_names_and_wide_ranges_fit_into_the_figure():
    policies = [lb.Guarded("dynamic-thresholds", 6), lb.Guarded("complete-sharing", 6)]
    result = lb.sweep_workload(config([1, 2], senders=[2, 64]), policies, buffer=20, workers=1)
    figure = lb.draw(result)
    figure.draw_without_rendering()
    assert figure.legends[0].get_window_extent().width <= figure.bbox.width
    assert {"2", "5", "50"} <= {label.get_text() for label in figure.axes[0].get_xticklabels()}
    assert "the guard overruled the policy on" in " ".join(lb.table(result).notes)


def test_a_name_that_grows_when_it_is_escaped_still_gets_a_legend():
    policies = {"$" * 36: "harmonic"}
    result = lb.sweep_workload(config([1], senders=[2, 4]), policies, buffer=20, workers=1)
    (legend,) = lb.draw(result).legends
    assert len(legend.get_texts()) == 3
