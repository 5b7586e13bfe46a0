"""No option is ignored in silence, and the API takes what a user has in hand."""

from pathlib import Path

import pandas as pd
import pytest
from instances import ROOT, config

import lqdbounds as lb

PHI = "--k 4 --buffer 6"


@pytest.mark.parametrize(
    "line",
    [
        f"adversary {PHI} --alpha 0.5 --alpha 2",
        f"adversary {PHI} --trace --no-trace",
        f"solve {PHI} --buffer=7",
        f"solve {PHI} --export lp --export mps",
        f"draw run {PHI} --k 5",
        f"draw-run {PHI} --k 5",
    ],
)
def test_a_repeated_option_is_refused(cli, line):
    assert cli(*line.split()).refuses("given 2 times")


@pytest.mark.parametrize(
    ("line", "option"),
    [
        ("sweep --k 9 --points 1 --workers 1 --method lp --cycles 5", "--cycles"),
        ("sweep --k 9 --points 1 --workers 1 --method lp --ties newest", "--ties"),
        ("sweep --k 9 --points 1 --workers 1 --solver highs", "--solver"),
        (f"adversary {PHI} --cycles 1 --policy complete-sharing --ties newest", "--ties"),
        (f"simulate {PHI} --name mine", "--name"),
    ],
)
def test_an_option_without_effect_gets_a_warning(cli, line, option):
    result = cli(*line.split())
    assert result.status == 0 and f"warning: {option} has no effect" in result.err


def test_lqd_is_listed_once(cli):
    assert len(cli("simulate", *PHI.split(), "--policy", "lqd", "--json").json["rows"]) == 1


def test_a_copied_config_has_the_new_schedule():
    given = lb.load_config(config("k300"))
    assert given.schedule.buffer == 27272
    assert given.model_copy(update={"buffer": 1000}).schedule == lb.phi(300, 1000)
    with pytest.raises(lb.InputError, match="buffer"):
        given.model_copy(update={"buffer": 0})


def test_a_config_stands_for_its_schedule():
    given = lb.load_config(config("sqrt2-small"))
    assert lb.solve(given) == lb.solve(given.schedule)
    assert lb.certify(given) == lb.certify(given.schedule)
    assert lb.simulate(given) == lb.simulate(given.schedule, cycles=10)
    assert lb.adversary(given, "lqd", 2) == lb.adversary(given.schedule, lb.LQD(), 2)
    with pytest.raises(lb.InputError, match="Schedule or a Config"):
        lb.solve("k300.yaml")


def test_a_data_frame_gives_a_trace():
    frame = pd.read_csv(ROOT / "configs/traces/comparison.csv")
    assert lb.simulate(lb.Trace.from_rows(frame.iloc[:, ::-1]), buffer=6).opt == 18
    with pytest.raises(lb.InputError, match="needs the columns"):
        lb.Trace.from_rows(frame[["slot", "queue"]])
    with pytest.raises(lb.InputError, match="row 1: expected"):
        lb.Trace.from_rows([(1, 2)])


def test_labels_in_two_spellings_and_in_two_cases():
    assert len(lb.Trace.from_rows([(1, "caf\u00e9", 1), (1, "cafe\u0301", 1)]).labels) == 1
    with pytest.warns(UserWarning, match="letter case"):
        assert len(lb.Trace.from_rows([(1, "north", 1), (1, "North", 1)]).labels) == 2


def test_results_and_policies_print_readably():
    assert "ratio=1.10344827" in repr(lb.simulate(lb.phi(4, 6), cycles=2))
    assert "ratio=1.10344827" in repr(lb.adversary(lb.phi(4, 6), lb.LQD(), 2))
    for policy in (lb.LQD("newest"), lb.CompleteSharing(), lb.DynamicThresholds(0.5)):
        assert vars(eval(repr(policy), vars(lb))) == vars(policy)


def test_save_writes_what_the_command_writes(cli):
    assert cli("solve", *PHI.split(), "--name", "t").status == 0
    files = lb.save(lb.analyse(lb.phi(4, 6)), "mine", "t").files
    assert len(files) == 4
    assert all(path.read_text() == Path("results", path.name).read_text() for path in files)
    with pytest.raises(lb.InputError, match="cannot be saved"):
        lb.save(7)


@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "certify",
        "simulate",
        "adversary",
        "trace",
        "draw run",
        "draw lp",
        "draw schedule",
        "draw prices",
    ],
)
def test_every_command_takes_ports(cli, command):
    line = [*command.split(), "--k", 4, "--buffer", 6, "--json", "--ports"]
    assert cli(*line, 3).refuses("slot 1", "4 queues", "3 ports")
    assert cli(*line, 5).json.get("ports", 5) == 5
