"""Each reader gives a result or a refusal that names the file, whatever the bytes."""

import json
from functools import cache
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from instances import ROOT, config
from traffic_forms import FORMS, SAMPLES, packets_of, rows_of

from lqdbounds import InputError, certify, load_config, load_trace, phi, simulate, verify
from lqdbounds.core import limits
from lqdbounds.files.traffic.text import splitting

WORDS = "k buffer phases slots born slot queue packets 0 1 -1 1e99 2.5 yes ~ null NaN 9999999999"
PIECES = [*WORDS.split(), *"\n\r\t\0 ,;:-{}[]\"'#?|>%", ": ", "- ", "&a ", "*a", "\ufeff", "\x85"]
INSERTS = st.lists(st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=2), max_size=4)
EDITS = st.lists(st.tuples(st.integers(0, 10**4), st.integers(0, 8), INSERTS), max_size=4)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(PIECES), inner),
    max_leaves=5,
)


@cache
def certificate():
    return certify(phi(4, 6)).to_json().encode()


def read_config(path):
    assert load_config(path).schedule.deaths > 0


def read_trace(path):
    totals = simulate(load_trace(path), buffer=6)
    assert totals.opt >= totals.lqd


def read_certificate(path):
    verdict = verify(path)
    assert verdict.valid == bool(verdict.claims) != bool(verdict.reason)


def attempt(read, path, data):
    path.write_bytes(data)
    try:
        read(path)
    except InputError as error:
        assert str(error).startswith(str(path)) and len(str(error)) < 700


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("read", "sample"),
    [
        (read_config, config("pulse").read_bytes),
        (read_config, config("k300").read_bytes),
        (read_trace, (ROOT / "configs/traces/comparison.csv").read_bytes),
        (read_certificate, certificate),
    ],
    ids=["phases", "k", "trace", "certificate"],
)
@settings(max_examples=700)
@given(edits=EDITS)
@pytest.mark.slow
def test_damaged_files(tmp_path, read, sample, edits):
    attempt(read, tmp_path / "file", edited(sample(), edits))


def edited(sample, edits):
    data = bytearray(sample.encode() if isinstance(sample, str) else sample)
    for place, length, inserts in edits:
        start = place % (len(data) + 1)
        data[start : start + length] = b"".join(inserts)
    return data


TRAFFIC = {
    **{
        name: (FORMS[name][0](packets_of(0, 8)), FORMS[name][1])
        for name in (
            "wireshark",
            "tshark",
            "summary",
            "spaces",
            "no header",
            "exponents",
            "gzip",
            "xz",
            "zstd",
            "parquet",
            "stray quotes",
            "vlan",
            "pcapng",
        )
    },
    "native": ("slot,queue,packets\n1,a,2\n1,b,30\n2,a,4\n7,c,5\n", {}),
    "hpcc": (SAMPLES["hpcc"][0], {}),
    "wide": (SAMPLES["wide"][0], {"format": "wide"}),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("form", TRAFFIC)
@settings(max_examples=150)
@given(edits=EDITS)
def test_damaged_traffic_is_read_alike_by_both_splitters_or_refused(tmp_path, form, edits):
    (sample, options), path, outcomes = TRAFFIC[form], tmp_path / "file", []
    path.write_bytes(edited(sample, edits))
    for small in (splitting.SMALL, 0):
        with (
            mock.patch.object(splitting, "SMALL", small),
            mock.patch.object(limits, "TRACE_ROWS", 10**4),
        ):
            try:
                outcomes.append(rows_of(load_trace(path, rate="100Gbps", **options)))
            except InputError as error:
                assert str(error).startswith(str(path)) and len(str(error)) < 700
                outcomes.append(str(error))
    assert outcomes[0] == outcomes[1]


@settings(max_examples=500)
@given(choices=st.lists(st.integers(0, 99), min_size=1, max_size=4), value=VALUES)
def test_any_value_anywhere_in_a_certificate(tmp_path, choices, value):
    data = inner = json.loads(certificate())
    for choice in choices:
        if isinstance(inner, dict | list):
            keys = list(inner if isinstance(inner, dict) else range(len(inner)))
            outer, key = inner, keys[choice % len(keys)]
            inner = outer[key]
    outer[key] = value
    attempt(read_certificate, tmp_path / "file", json.dumps(data).encode())
