import csv
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import ROOT, config
from matplotlib.colors import to_rgb

import lqdbounds as lb
from lqdbounds.core.rounding import cut, ratio_text
from lqdbounds.model.policies.shipped import SHIPPED
from lqdbounds.report.figures import page
from lqdbounds.report.figures.page import marked_lines
from lqdbounds.report.table import Column, Table

NAME = "=1+1 100% a_b $x^$ [red] #&{~}"


@given(st.integers(1, 10**18), st.integers(10**14, 10**18))
def test_a_ratio_is_never_rounded_up(opt, sent):
    assert 0 <= Fraction(opt, sent) - Fraction(ratio_text(cut(opt, sent))) < Fraction(1, 10**8)


def test_a_name_stays_text(cli):
    Path(f"{NAME}.yaml").write_text("k: 4\nbuffer: 6\n")
    assert cli("solve", f"{NAME}.yaml").out.startswith(NAME)
    assert r"100\% a\_b \$x" in Path(f"results/{NAME}.tex").read_text()
    assert r"a\_b \$x^\$ \[red\]" in Path(f"results/{NAME}.md").read_text()
    assert cli("draw-schedule", f"{NAME}.yaml").status == 0


def test_a_label_stays_text(cli):
    Path("t.csv").write_text(f"slot,queue,packets\n1,{NAME},2\n1,$\\bad$ 中\x1b[2J,1\n")
    assert cli("draw-run", "t.csv", "--buffer", 4).status == 0
    rows = csv.DictReader(Path("results/t-run.csv").read_text().splitlines())
    assert {row["queue"] for row in rows} == {f"'{NAME}", "$\\bad$ 中\\x1b[2J"}


def test_an_error_cannot_drive_the_terminal(cli):
    assert cli("solve", "\x1b[2J.yaml").refuses("\\x1b[2J.yaml")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_tables_compile(tmp_path):
    text = NAME + " \\input{x} <é> 中 Φ √2 k²"
    rows = [{"a": text}, {"a": "[1pt]"}, {"a": "*"}]
    tables = [Table(text, [Column("a", text)], rows, [text]).latex()]
    tables += [path.read_text() for path in ROOT.glob("results/**/*.tex")]
    body = "\\clearpage\n".join(tables)
    document = f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}"
    (tmp_path / "all.tex").write_text(document)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert len(tables) > 5 and result.returncode == 0, result.stdout[-1000:]


@pytest.mark.parametrize(
    ("command", "header", "rows"),
    [
        (["draw-lp", "--k", 30, "--buffer", 272], "slot,opt,lqd,online", 30),
        (["draw-schedule", config("pulse")], "slot,fed,dying", 101),
        (["draw-dying", "--k", 30], "slot,lqd_accepted,lqd_sent", 90),
        (["draw-run", "--k", 4, "--buffer", 6, "--ties", "newest"], "slot,queue,arriving", 88),
    ],
)
def test_a_figure_is_a_png_and_a_pdf_beside_its_data(cli, command, header, rows):
    files = {Path(p).suffix: Path(p).read_bytes() for p in cli(*command, "--json").json["files"]}
    assert files[".png"].startswith(b"\x89PNG") and files[".pdf"].startswith(b"%PDF")
    assert files[".csv"].startswith(header.encode()) and files[".csv"].count(b"\n") == rows + 1


@pytest.mark.parametrize(
    "line",
    [
        "adversary --k 30 --buffer 1e12 --cycles 2 --no-trace",
        "sqrt2 --buffer 50 --buffer 2e9",
        f"records {ROOT}/results/certificates/simple-lqd.json",
    ],
)
def test_a_table_fits_80_columns_with_every_ratio_whole(cli, line):
    text = cli(*line.split()).out
    assert max(map(len, text.splitlines())) <= 80
    stored = next(Path("results").glob("*.md")).read_text()
    assert set(re.findall(r"\d+\.\d+", stored)) == set(re.findall(r"\d+\.\d+", text))


@pytest.mark.parametrize(("k", "buffer"), [(4, 10**6), (30, 270)])
def test_a_long_run_fits_a_page_and_says_what_it_leaves_out(k, buffer):
    with pytest.warns(UserWarning, match="leaves out"):
        run = lb.slot_by_slot(lb.phi(k, buffer), ["lqd", "complete-sharing", "dynamic-thresholds"])
    figure = lb.draw(run)
    assert (figure.get_size_inches() <= (6.5, 8.5)).all()
    assert "left out" in figure.axes[-1].get_xlabel()


def test_each_peak_of_a_sweep_fills_its_panel():
    result = lb.sweep([10, 300], "lp", low=2.9, high=3.8, points=5, workers=1)
    for axes in lb.draw(result).axes:
        low, high = axes.get_ylim()
        assert np.ptp(axes.lines[0].get_ydata()) > (high - low) / 2


def test_the_data_of_a_long_figure_is_thinned(cli):
    files = cli("draw", "dying", "--k", 3000, "--json").json["files"]
    slots = [int(row["slot"]) for row in csv.DictReader(Path(files[0]).read_text().splitlines())]
    assert len(slots) < 600 and {1, 3000, 3001, 9000} <= set(slots)


def test_a_policy_may_name_itself_and_is_never_shown_in_broken_words(cli):
    folder = Path("a-rather-long-folder-name/with-another-inside")
    folder.mkdir(parents=True)
    source = (ROOT / "configs/policies/cap.py").read_text()
    (folder / "cap.py").write_text(source + "\n\nclass Named(Cap):\n    name = 'Quarter'\n")
    policies = [f"{folder}/cap.py:Cap", f"{folder}/cap.py:Named"]
    result = lb.compare(lb.arrivals(lb.phi(4, 6)), policies, buffer=6)
    assert {policies[0], "Quarter"} <= set(lb.table(result).text().split())
    assert [axes.get_title("left") for axes in lb.draw(result).axes[2:]] == ["Cap", "Quarter"]


def test_no_users_policy_gets_a_colour_like_opts():
    opt = np.array(to_rgb(page.line_of("opt")["color"]))
    assert all(np.linalg.norm(to_rgb(colour) - opt) > 0.5 for colour in page.OTHER_COLOURS)


def test_a_policy_has_one_colour():
    def colours(result):
        lines = [line for axes in lb.draw(result).axes for line in axes.lines]
        return {line.get_label().split()[0]: line.get_color() for line in lines}

    lp, dying = colours(lb.solve(lb.phi(9, 30))), colours(lb.dying_queues(9, 30))
    assert lp["OPT"] == dying["OPT"] != lp["LQD"]


def test_no_two_policies_of_a_figure_look_alike():
    labels = ["OPT", *SHIPPED, "lqd, newest ties", "abm(alpha=2)", "mine", "yours"]
    lines = marked_lines(labels).values()
    assert len({(line["color"], line["linestyle"]) for line in lines}) == len(labels)
