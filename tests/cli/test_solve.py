import csv
import errno
import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from instances import ROOT, config, random_schedule
from processes import snapshot

from lqdbounds import CheckError, Schedule, analyse, cross_check, solve
from lqdbounds.lp.optimise import solve_all


def test_k300_gives_the_figures_of_the_paper(cli):
    published, sound = cli("solve", config("k300"), "--json").json["rows"]
    assert (published["convention"], published["method"]) == ("published", "cbc")
    assert (published["lqd_ratio"], published["online_ratio"]) == (1.4427902, 1.32742316)
    for variant, total in {"opt": 114546, "lqd": 79392, "online": 86292}.items():
        assert abs(published[variant] - total) < 1
    assert (sound["lqd_ratio"], sound["online_ratio"]) == (1.44106497, 1.32561176)
    assert sound["certified"] and not published["certified"]
    for suffix in ("csv", "json", "md", "tex"):
        text = Path(f"results/k300.{suffix}").read_text()
        assert "1.32742316" in text and "reconstruction" in text and "simulated" in text


def test_the_main_job_answers_in_its_first_lines_and_fits_a_terminal(cli):
    result = cli("solve", config("k300"))
    lines = (result.out + result.err).splitlines()
    assert len(lines) < 23 and max(map(len, lines)) <= 80
    answer = " ".join(" ".join(lines[:7]).split())
    assert "reconstruction (they are not bounds): 1.44279020 for LQD 1.32742316 for" in answer
    assert "to cite, certified by the exact checker: 1.44106497 for LQD" in answer
    assert "1.32561176 for every online policy" in answer and "B = 27272" in answer
    assert len(list(Path("results").iterdir())) == 4


def test_a_bound_that_was_not_certified_says_so(cli, monkeypatch):
    monkeypatch.setattr("lqdbounds.jobs.analysis.CERTIFIED_ROWS", 29)
    line = ["solve", "--k", 30, "--buffer", 272]
    assert "certified" not in cli(*line).out
    assert not cli(*line, "--json").json["rows"][0]["certified"]


def test_a_certificate_marks_only_the_sound_row(cli):
    options = ["--convention", "published", "--certificate", "proof.json", "--name", "t"]
    assert cli("solve", "--k", 30, "--buffer", 272, *options).status == 0
    published, sound, *_ = csv.DictReader(Path("results/t.csv").read_text().splitlines())
    assert (published["certified"], sound["certified"]) == ("False", "True")
    claims = json.loads(Path("proof.json").read_text())["claims"]
    assert cli("verify", "proof.json", "--json").json["claims"] == claims
    assert float(sound["lqd_ratio"]) == float(claims["lqd"])


@pytest.mark.parametrize(
    ("variant", "factor", "words"),
    [
        ("lqd", 0.999, "simulated LQD"),
        ("opt", 1.001, "simulated OPT"),
        ("opt", 0.999, "simulated OPT"),
        ("online", 0.5, "above the online optimum"),
        ("lqd", 2, "above the online optimum"),
    ],
)
def test_a_wrong_optimum_fails_the_cross_check(cli, monkeypatch, tmp_path, variant, factor, words):
    def wrong(*arguments):
        optima = solve_all(*arguments)
        lp = ("sound", variant)
        value = optima[lp].value * factor
        return optima | {lp: replace(optima[lp], lower=value, upper=value)}

    monkeypatch.setattr("lqdbounds.jobs.analysis.solve_all", wrong)
    assert cli("solve", "--k", 30, "--buffer", 272).refuses("cross-check", words, status=1)
    assert not snapshot(tmp_path)


@pytest.mark.parametrize("seed", range(200, 240))
def test_right_optima_pass_the_cross_check_however_short_the_run(seed):
    bounds = solve(random_schedule(seed), solver="highs")
    checks = [cross_check(bounds, cycles) for cycles in (1, 2, 7, 20_000)]
    assert checks[-1].runs[0].opt == pytest.approx(bounds.opt, rel=2e-3)


def test_a_run_that_has_not_settled_says_so_with_its_deviation(cli):
    report = cli("solve", "--k", 30, "--buffer", "1e11", "--json").json
    run, notes = report["simulation"][0], " ".join(report["notes"])
    assert run["opt_deviation"] == pytest.approx(4_500_450 / 13_416_828 - 1, abs=1e-6)
    assert not run["settled"] and "has not settled" in notes and "-66.457% for OPT" in notes
    report = cli("solve", "--k", 30, "--buffer", 272, "--json").json
    assert all(run["settled"] for run in report["simulation"]) and "settled" not in str(
        report["notes"]
    )


def test_equal_optima_have_the_ratio_one():
    schedule = Schedule(4096, [(1, 32, 0), (100, 0, 0), (1, 0, 32), (500, 0, 0)])
    result = analyse(schedule, cycles=10, certificate=True)
    assert result.sound.opt == pytest.approx(7328) and result.sound.lqd_ratio == 1
    assert result.certificate.claims["online"] == "1.00000000"
    assert [run.lqd_ratio for run in result.check.runs] == [1, 1, 1]


def test_an_export_that_is_too_large_is_refused_before_any_solving(cli, monkeypatch):
    monkeypatch.delattr("lqdbounds.jobs.analysis.solve_all")
    assert cli("solve", "--k", 3000, "--buffer", "2.5e6", "--export", "lp").refuses("--export")


def test_long_lived_queues_get_a_notice(cli, monkeypatch):
    def stop(*_):
        raise CheckError("stopped")

    monkeypatch.setattr("lqdbounds.jobs.analysis.solve_all", stop)
    assert "This will take" in cli("solve", "--k", 300, "--buffer", "1e12").err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, ["No such file"]),
        ("k: 4\nbufer: 6\n", ["line 2", "did you mean `buffer`"]),
        ("k: 4\nbuffer: 6.5\n", ["line 2", "buffer", "not a whole number"]),
        ("buffer: 9\nphases: [{slots: 2, born: 2, dying: 1}]\n", ["births (4)", "deaths (2)"]),
        ("k: 40\nbuffer: 6\n", ["live at once"]),
    ],
)
def test_bad_input_leaves_results_as_they_were(cli, tmp_path, text, words):
    assert cli("solve", "--k", 4, "--buffer", 6, "--name", "mine").status == 0
    if text:
        Path("mine.yaml").write_text(text)
    before = snapshot(tmp_path)
    assert cli("solve", "mine.yaml").refuses("mine.yaml", *words)
    assert snapshot(tmp_path) == before


def test_outputs_may_replace_neither_the_input_nor_each_other(cli):
    Path("a.yaml").write_text("k: 4\nbuffer: 6\n")
    assert cli("solve", "a.yaml", "--certificate", "a.yaml").refuses("replace the input")
    assert cli("solve", "a.yaml", "--certificate", "results/a.json").refuses("two outputs")
    assert cli("solve", "a.yaml", "--name", "../a").refuses("--name")


@pytest.mark.slow
def test_only_the_first_run_says_that_it_compiles(tmp_path):
    command = [sys.executable, "-m", "lqdbounds", "solve", ROOT / "configs/k300.yaml"]
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (
        subprocess.run(command, cwd=tmp_path, env=empty_cache, capture_output=True, text=True)
        for _ in range(2)
    )
    assert first.stderr.startswith("Compiling")
    assert "Compiling" not in second.stderr
    assert "1.44279020" in first.stdout
    assert first.stdout == second.stdout


def test_a_failed_lp_does_not_wait_for_the_simulation(cli):
    line = ["--k", 300, "--buffer", 27272, "--cycles", "1e9", "--time-limit", "1e-6"]
    assert cli("solve", *line).refuses("time limit", status=1)


def test_a_model_that_cannot_be_written_is_named(cli, monkeypatch):
    def too_large(*_):
        raise OSError(errno.EFBIG, "File too large")

    monkeypatch.setattr("pulp.LpProblem.writeMPS", too_large)
    result = cli("solve", "--k", 4, "--buffer", 6)
    assert result.refuses("model.mps", "File too large", status=1)
