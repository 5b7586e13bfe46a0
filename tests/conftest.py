import json
import sys
import warnings
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from lqdbounds.cli import main
from lqdbounds.core.progress import log
from lqdbounds.files.traffic import source
from lqdbounds.files.traffic.captures import pcap
from lqdbounds.files.traffic.text import splitting

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def prose(self):
        """The output without its line breaks."""
        return " ".join(self.out.split())

    def refuses(self, *words, status=2):
        """Whether this is one line of error that holds all the words, and no result."""
        assert (self.status, self.out) == (status, ""), self
        errors = [line for line in self.err.splitlines() if line.startswith("error: ")]
        assert len(errors) == 1, self.err
        return all(str(word) in errors[0] for word in words)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["lqdbounds", *map(str, arguments)])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as stop:
            warnings.simplefilter("default", UserWarning)
            main()
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    yield run
    log.handlers, log.propagate = [], True


@pytest.fixture(params=["csv", "arrow", "pieces"])
def splitter(request, monkeypatch):
    """Small files take the plain path. Force the fast one too, and many pieces."""
    if request.param != "csv":
        monkeypatch.setattr(splitting, "SMALL", 0)
    if request.param == "pieces":
        monkeypatch.setattr(source.Source.blocks, "__defaults__", (1001,))
        monkeypatch.setattr(pcap, "BLOCK", 37)
