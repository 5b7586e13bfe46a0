"""What is past a limit is refused at once, and in little memory."""

import gzip
import resource
import sys

import captures
import pytest
from processes import start


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize(
    "command",
    [
        "solve --k 1e9 --buffer 1e12",
        "solve --k 9e6 --buffer 1e14",
        "solve --k 4 --buffer 1e19",
        "simulate --k 1e6 --buffer 1e12 --cycles 1e12",
        "trace --k 300000 --buffer 2.5e10",
        "adversary --k 1e6 --buffer 1e12 --cycles 1000",
        "draw-run --k 300 --buffer 27272",
        "draw-dying --k 1e7",
        "sweep --points 1e9",
        "search --period 1e9",
        "sqrt2 --buffer 1e18",
        "verify huge.json",
        "solve huge.json",
        "simulate huge.csv --buffer 6",
        "simulate rows.gz --buffer 6",
        "simulate line.gz --buffer 6",
        "simulate capture.gz --buffer 6 --rate 1G",
        "simulate flows.txt --buffer 6 --rate 1G",
        "worst-case --policy lqd --ports 1e9 --buffer 9",
    ],
)
@pytest.mark.slow
def test_what_is_past_a_limit_is_refused_under_a_cap_on_memory_and_time(tmp_path, command):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    for name in ("huge.json", "huge.csv"):
        with (tmp_path / name).open("wb") as file:
            file.truncate(2**31)
    (tmp_path / "flows.txt").write_text("2\n0 1 3 100 9e12 0\n0 2 3 100 9e12 0\n")
    bombs = {
        "rows.gz": (b"slot,queue,packets\n", b"1,a,1\n"),
        "line.gz": (b"", b"aaaaaa"),
        "capture.gz": (captures.pcap([]), bytes(6)),
    }
    for name in bombs.keys() & set(command.split()):
        first, row = bombs[name]
        (tmp_path / name).write_bytes(gzip.compress(first) + gzip.compress(row * 10**6) * 2000)
    job = start(*command.split(), cwd=tmp_path, preexec_fn=cap)
    err = job.communicate()[1]
    (message,) = [line for line in err.splitlines() if "% done after" not in line]
    assert job.returncode == 2 and "past the limit" in message
