import pytest
from instances import ROOT, random_schedule

from lqdbounds import InputError, load_config, phi
from lqdbounds.files.config import config_text

CLEAN = "# café\nk: 300\nbuffer: 27272\n"


def load(folder, content):
    (path := folder / "my.yaml").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return load_config(path)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        "K:\t300.0\n\n\nBuffer:   27_272  \n",
        "---\nbuffer: 2.7272e4\nk: '0300'\n",
        '{"k": 3e2, "buffer": 27272}',
    ],
)
def test_every_spelling_gives_the_clean_result(tmp_path, content):
    assert load(tmp_path, content).schedule == phi(300, 27272)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("# nothing\n", "empty"),
        ("k: 3\nbuffer: 6\nk: 4\n", "line 3: the key 'k' is repeated from line 1"),
        ("k: yes\nbuffer: 6\n", "line 1: k: 'yes' is not a whole number"),
        ("k: 3\nbuffer: .nan\n", "not a whole number"),
        ("k: 3\nbuffer: 27,272\n", "ambiguous"),
        ("k: 3\n", "`buffer` is missing"),
        ("buffer: 6\n", "either `k` or `phases`"),
        ("buffer: 6\nphases:\n - {slots: 1, dieing: 1}\n", "line 3: phase 1: .*mean `dying`"),
        ("k: 3\nbuffer: 6\nconventions: [sund]\n", "line 3: conventions: .*sound"),
        ("buffer: 6\nconventions: printed\nphases: [{slots: 2, born: 1, dying: 1}]", "Φ_k"),
        ("k: [3\nbuffer: 6\n", "not valid YAML"),
        ("k: !!python/object:os.system x\n", "tags"),
        ("k: 1e8\nbuffer: 6\n", "past the limit"),
        ("k: 3\nbuffer: 1e19\n", "past the limit"),
        ("k: " + "[" * 5000, "nesting"),
        ("#" * 2**21, "past the limit"),
        (b"PK\x03\x04", "workbook"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=f"my.yaml: .*{message}"):
        load(tmp_path, content)


@pytest.mark.parametrize("seed", range(10))
def test_a_written_config_reads_back(tmp_path, seed):
    schedule = random_schedule(seed)
    assert load(tmp_path, config_text(schedule, "two\nlines")).schedule == schedule


def test_every_shipped_config_loads():
    paths = set(ROOT.glob("configs/**/*.yaml")) - set(ROOT.glob("configs/workloads/*"))
    assert len(paths) > 10 and all(load_config(path).schedule.deaths for path in paths)
