"""Workloads: their load, their sizes, and what is refused."""

import re
from collections import Counter, deque
from pathlib import Path

import numpy as np
import pytest
from traffic_forms import rows_of

import lqdbounds as lb
from lqdbounds.files.workloads import drawing
from lqdbounds.files.workloads.distribution import load_sizes
from lqdbounds.model.flows import whole_packets

pytestmark = pytest.mark.filterwarnings("ignore:.*by its columns we guess")
FORMS = {
    "HPCC": "0 0\n3000 40\n30000 80\n600000 100\n",
    "ns3-datacenter": "0, 0\n3000, 0.4\n30000, 0.8\n6e5, 1\n",
    "Homa": "70200\n0 0\n3000 0.4\n30000 0.8\n600000 1.0\n",
    "pFabric": "0 1 0\n2 1 0.4\n20 1 0.8\n400 1 1\n",
    "three decimals": "0.000 0.000\n3000.000 0.400\n30000.000 0.800\n600000.000 1.000\n",
    "a spreadsheet's": "bytes;share\n0;0\n3000;0,4\n30000;0,8\n600000;1\n",
}
CONFIG = """workload:
  ports: 16
  rate: 10Gbps
  duration: 20ms
  seed: 1
  flows: {sizes: sizes.txt, load: 0.6}
  incast: {per_second: 500, senders: 8, bytes: 400kB}
"""


def config(folder, sizes=FORMS["HPCC"], **changes):
    (folder / "sizes.txt").write_text(sizes)
    flows = {"sizes": folder / "sizes.txt", "load": 0.6}
    return {"workload": {"ports": 4, "rate": 1e10, "duration": "5ms", "flows": flows} | changes}


def test_every_form_and_the_same_seed_give_the_same_trace(tmp_path):
    first, *others = (rows_of(lb.load_trace(config(tmp_path, text))) for text in FORMS.values())
    assert all(other == first for other in others)
    assert rows_of(lb.load_trace(config(tmp_path, seed=1))) != first


@pytest.mark.parametrize(
    ("text", "mean", "shares"),
    [
        (FORMS["HPCC"], 0.4 * 1.5 + 0.4 * 11.5 + 0.2 * 210.5, {1: 0.2, 11: 0.6, 210: 0.9}),
        ("1 1 0\n1 1 0.5\n3 1 0.75\n3 1 1\n", 0.5 + 0.25 * 2.5 + 0.75, {1: 0.5, 2: 0.625, 3: 1}),
        ("750.000 0.500\n3000.000 1.000\n", 0.5 + 0.5 * 5 / 3, {1: 2 / 3, 2: 1}),
        ("500\n100 0.25\n1000 0.5\n2000 1\n", 1.25, {1: 0.75, 2: 1}),
    ],
)
def test_the_sizes_follow_the_distribution(tmp_path, text, mean, shares):
    (tmp_path / "sizes").write_text(text)
    sizes = load_sizes(tmp_path / "sizes", 1500)
    drawn = whole_packets(sizes.draw(np.random.default_rng(0), 10**6))
    assert sizes.mean() == pytest.approx(mean)
    assert drawn.mean() == pytest.approx(mean, rel=0.01)
    assert {most: (drawn <= most).mean() for most in shares} == pytest.approx(shares, abs=0.002)


def test_the_load_is_the_nominal_one_on_every_port(tmp_path):
    trace = lb.load_trace(config(tmp_path, "0 0\n4000 1\n", duration="240ms"))
    assert trace.slot[-1] <= 200_000
    assert trace.offered() / 200_000 == pytest.approx([0.6] * 4, rel=0.02)
    assert f"Its load is {trace.packets.sum() / 800_000:.3f}" in trace.reading.text


def test_an_incast_shares_its_bytes_among_flows_that_start_together(tmp_path):
    incast = {"per_second": 200, "senders": 8, "bytes": "400kB"}
    trace = lb.load_trace(config(tmp_path, flows=None, incast=incast, duration="2s", ports=999))
    assert set(trace.packets) == {8}
    assert trace.packets.sum() % (8 * 34) == 0
    assert trace.packets.sum() / (8 * 34) == pytest.approx(400, rel=0.15)


def test_a_config_goes_wherever_traffic_does(cli):
    Path("folder").mkdir()
    Path("folder/sizes.txt").write_text(FORMS["HPCC"])
    Path("folder/mine.yaml").write_text(CONFIG.replace("20ms", "1ms"))
    line = ["--buffer", 50, "--policy", "harmonic", "--json"]
    direct = cli("simulate", "folder/mine.yaml", *line).json
    assert cli("trace", "folder/mine.yaml").status == 0
    assert cli("simulate", "results/mine-trace.csv", *line).json["rows"] == direct["rows"]
    shorter = cli("simulate", "folder/mine.yaml", *line, "--until", "0.5ms").json
    assert 0 < shorter["offered"] < 0.7 * direct["offered"]
    assert cli("solve", "folder/mine.yaml").refuses("this is a workload")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("20ms", "2000s", ["expected number of packets", "lower the duration"]),
        ("second: 500", "second: 1e15", ["expected number of packets"]),
        ("20ms", "20", ["line 4", "duration", "needs a unit"]),
        ("10Gbps", "fast", ["line 3", "rate"]),
        ("load: 0.6", "load: 60", ["line 6", "load", "0.6"]),
        ("load: 0.6", "load: 0.6, unit: MB", ["line 6", "bytes, kB or packets"]),
        ("load: 0.6", "load: 0.6, window: 0", ["line 6", "window"]),
        ("0 0\n", "size_kB cdf\n0 0\n", ["sizes.txt: line 1", "speaks of kB", "`unit: kB`"]),
        ("0 0\n", "# in packets\n0 0\n", ["sizes.txt: line 1", "speaks of packets"]),
        ("senders", "sender", ["line 7", "did you mean `senders`?"]),
        ("sizes.txt", "none.txt", ["none.txt", "cannot be read"]),
        ("30000 80", "30000 30", ["sizes.txt: line 3", "cumulative"]),
        ("30000 80", "300 80", ["sizes.txt: line 3", "sizes must not fall"]),
        ("600000 100", "600000 97", ["sizes.txt: line 4", "end at 1 or 100"]),
        ("3000 40", "3.000;40,0", ["sizes.txt: line 2", "ambiguous"]),
        ("3000 40", "3,000 40", ["sizes.txt: line 2", "ambiguous"]),
        ("0 0\n", "0,\n", ["sizes.txt: line 1", "no share"]),
        ("0 0\n", "10,#DIV/0!\n", ["sizes.txt: line 1", "no share"]),
        ("3000 40", "2 1 40", ["sizes.txt: line 2", "another form"]),
        ("3000 40", "3000 many", ["sizes.txt: line 2", "size share"]),
    ],
)
def test_a_bad_workload_is_refused(cli, old, new, words):
    Path("sizes.txt").write_text(FORMS["HPCC"].replace(old, new))
    Path("mine.yaml").write_text(CONFIG.replace(old, new))
    result = cli("simulate", "mine.yaml", "--buffer", 9)
    assert result.refuses("mine.yaml", *words), result.err


def with_flows(folder, sizes, duration="5ms", **keys):
    given = config(folder, sizes, duration=duration)
    given["workload"]["flows"] |= keys
    return given


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("0 0\n2 0.4\n20 0.8\n400 1\n", "packets"),
        ("0 1 0\n3000 1 0.4\n30000 1 0.8\n600000 1 1\n", "bytes"),
        ("size_kB cdf\n0 0\n3 0.4\n30 0.8\n600 1\n", "KB"),
        ("# a mean of 0.07 MB\n" + FORMS["HPCC"], "bytes"),
    ],
)
def test_the_unit_overrules_the_guess(tmp_path, recwarn, text, unit):
    rows = rows_of(lb.load_trace(with_flows(tmp_path, text, unit=unit)))
    assert not recwarn
    assert rows == rows_of(lb.load_trace(config(tmp_path)))


def test_a_guessed_unit_is_named_with_the_mean_size(tmp_path):
    with pytest.warns(UserWarning, match=r"in bytes, so that a flow has 47\.3 packets.*`unit"):
        lb.load_trace(config(tmp_path))


def test_a_title_that_contradicts_the_unit_is_named(tmp_path):
    with pytest.warns(UserWarning, match="speaks of kB"):
        lb.load_trace(with_flows(tmp_path, "kB cdf\n0 0\n3000 1\n", unit="bytes"))


def test_a_run_that_is_too_short_is_told_a_duration_that_will_do(tmp_path, recwarn):
    sizes = "0 0\n1000 0.9\n3000000 1\n"
    lb.load_trace(with_flows(tmp_path, sizes, "0.5ms", unit="bytes"))
    (duration,) = re.findall(r"a duration of about (\S+ \S+)", str(recwarn.pop().message))
    loads = []
    for seed in range(30):
        given = with_flows(tmp_path, sizes, duration, unit="bytes")
        given["workload"]["seed"] = seed
        loads.append(lb.load_trace(given).reading.load / 0.6)
    assert not recwarn
    assert np.mean(loads) == pytest.approx(1, abs=0.1)
    assert np.std(loads) == pytest.approx(0.1, abs=0.03)


def plainly_throttled(flows, window, slots):
    """Packet by packet. A flow is (start, port, packets)."""
    rows = Counter()
    backlogs = {port: deque() for _, port, _ in flows}
    for slot in range(1, slots + 1):
        for start, port, packets in flows:
            if start <= slot < start + min(packets, window):
                rows[slot, port] += 1
            if slot == start + window:
                backlogs[port].extend(range(window, packets))
        for port, waiting in backlogs.items():
            if waiting:
                waiting.popleft()
                rows[slot, port] += 1
    return rows


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.filterwarnings("ignore:the run is too short")
def test_a_window_equals_a_plain_loop_on_the_same_flows(tmp_path, monkeypatch, seed):
    drawn = []
    real = drawing._flows
    monkeypatch.setattr(drawing, "_flows", lambda *given: drawn.append(real(*given)) or drawn[-1])
    window = [1, 1500, 4501, 30000][seed % 4]
    given = with_flows(tmp_path, "0 0\n9000 0.7\n90000 1\n", "0.6ms", load=0.3 + seed / 10)
    given["workload"]["seed"] = seed
    lb.load_trace(given)
    given["workload"]["flows"]["window"] = window
    throttled = lb.load_trace(given)
    flows = [(start, port + 1, n) for start, port, n in zip(*drawn[0].flows, strict=True)]
    assert rows_of(throttled) == plainly_throttled(flows, -(-window // 1500), 500)


@pytest.mark.parametrize("window", [None, "3kB"])
def test_the_load_in_bytes_leaves_out_the_rounding(tmp_path, window):
    given = with_flows(tmp_path, "4750 1\n", "50ms", load=0.2, window=window)
    reading = lb.load_trace(given).reading
    assert reading.byte_load / reading.load == pytest.approx(4750 / 6000, rel=1e-3)


def test_ports_take_the_place_of_the_configs(tmp_path):
    wider = lb.load_trace(config(tmp_path), ports=32)
    assert rows_of(wider) == rows_of(lb.load_trace(config(tmp_path, ports=32)))


def test_more_senders_than_expected_are_refused_before_they_are_laid_out(tmp_path):
    incast = {"per_second": 200, "senders": 29_000_000, "bytes": 1}
    with pytest.raises(lb.InputError, match="incasts that were drawn"):
        lb.load_trace(config(tmp_path, flows=None, incast=incast, seed=4))  # it draws several


def test_idle_queues_are_not_listed_among_millions(cli):
    incast = "{per_second: 5000, senders: 2, bytes: 9kB}"
    text = f"workload: {{ports: 1e6, rate: 10G, duration: 1ms, incast: {incast}}}"
    Path("wide.yaml").write_text(text)
    report = cli("simulate", "wide.yaml", "--buffer", 2, "--json").json
    assert len(report["queues"]) < 100
    assert sum(row["offered"] for row in report["queues"]) == 2 * report["offered"]
    assert "only those that get packets" in " ".join(report["notes"])
    assert report["load"] == report["byte_load"] == report["offered"] / 834e6
