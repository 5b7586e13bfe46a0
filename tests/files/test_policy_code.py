"""From the value of --policy to a policy."""

from pathlib import Path

import pytest
from instances import ROOT

COMPARISON = ROOT / "configs/traces/comparison.csv"


@pytest.mark.parametrize("name", ["noisy_policy.py:Noisy", "noisy_policy:Noisy"])
def test_a_users_policy_loads_and_its_printing_stays_out_of_the_json(cli, name):
    Path("noisy_policy.py").write_text(
        "from lqdbounds import LQD\nprint('hello')\n"
        "class Noisy(LQD):\n    def keep(self, view):\n"
        "        print(view.slot)\n        return super().keep(view)\n"
    )
    rows = cli("simulate", COMPARISON, "--buffer", 6, "--policy", name, "--json").json["rows"]
    assert [row["sent"] for row in rows] == [17, 17]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--policy", "best"], "module:name"),
        (["--policy", "absent.py:P"], "no such file"),
        (["--policy", "absent_module:P"], "ModuleNotFoundError"),
        (["--policy", "json:absent"], "nothing named"),
        (["--policy", "json:loads"], "no policy"),
        (["--policy", "dynamic-thresholds", "--alpha", "nan"], "α must be"),
        (["--alpha", "2"], "--alpha goes with"),
        (["--policy", "lqd(ties='fractional')"], "whole packets"),
    ],
)
def test_a_bad_policy_is_refused(cli, options, words):
    assert cli("simulate", COMPARISON, "--buffer", 6, *options).refuses(words)
