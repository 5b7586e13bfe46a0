"""The files that ship with the package."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
PATTERNS = (
    "configs/**/*.yaml",
    "configs/**/*.json",
    "configs/**/*.csv",
    "examples/*.py",
    "configs/**/*.pcap",
    "configs/**/*.txt",
    "configs/**/*.py",
    "results/certificates/**/*.json",
)


def example_files() -> dict[str, Path]:
    """Each file by its name in a checkout. A wheel holds them in `examples/`."""
    root = PACKAGE / "examples" if (PACKAGE / "examples").is_dir() else PACKAGE.parent
    paths = sorted(path for pattern in PATTERNS for path in root.glob(pattern))
    files = {path.relative_to(root).as_posix(): path for path in paths}
    return files | {"checker.py": PACKAGE / "proof" / "checker.py"}
