"""Certificates for a given number of ports."""

import json
from dataclasses import replace

import pytest
import reference
from instances import ROOT, named, with_ports

import lqdbounds as lb


def test_a_certificate_with_other_ports_is_accepted_only_if_it_is_true():
    outcomes = set()
    for seed in range(30):
        schedule = with_ports(seed)
        data = lb.certify(schedule, solver="highs").data
        for ports in range(max(schedule.ports - 3, 1), schedule.ports + 2):
            valid = lb.verify(data | {"ports": ports}).valid
            outcomes.add((ports < schedule.ports, valid))
            if valid and ports != schedule.ports:
                opt, online = (
                    reference.port_optimum(replace(schedule, ports=ports), v)
                    for v in ("opt", "online")
                )
                assert float(data["claims"]["online"]) <= opt / online + 1e-9
    assert outcomes >= {(True, False), (False, True)}


TARGETS = {
    2: 1.333,
    3: 1.333,
    4: 1.333,
    8: 1.374,
    16: 1.406,
    32: 1.435,
    64: 1.453,
    128: 1.47,
    256: 1.48,
    1024: 1.49,
}


@pytest.mark.parametrize("ports", TARGETS)
def test_a_stored_certificate(cli, ports):
    path = ROOT / "results" / "certificates" / "ports" / f"{ports}.json"
    verdict, stored = cli("verify", path, "--json").json, json.loads(path.read_text())
    assert verdict["ports"] == ports and verdict["buffer"] <= 10**6
    assert TARGETS[ports] <= float(verdict["claims"]["online"]) <= (4 / 3 if ports == 2 else 1.55)
    assert f"{ports} ports" in cli("verify", path).prose
    assert stored.items() >= named(f"ports/{ports}").as_dict().items()
    assert not lb.verify(stored | {"ports": ports - 1 if ports > 4 else 1}).valid
    assert verdict["claims"]["online"] in (ROOT / "results" / "ports.md").read_text()
