"""`lqdbounds examples`."""

import json
import os
from pathlib import Path
from typing import Annotated

import typer

from lqdbounds.cli import options, outputs
from lqdbounds.core.errors import InputError
from lqdbounds.files.examples import example_files


def examples(
    copy: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Copy them into this folder.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """List or copy the example scripts and configs, the certificates and the checker.

    No file that differs from its example is replaced.

    \b
    Example:
      lqdbounds examples --copy my-copy
    """
    shipped = example_files()
    if copy is None:
        print(json.dumps({"files": list(shipped)}, indent=2) if as_json else "\n".join(shipped))
        return
    files = {copy / name: path.read_bytes() for name, path in shipped.items()}
    outputs.check(files)
    for path, content in files.items():
        if os.path.exists(path) and path.read_bytes() != content:
            raise InputError(f"{path}: exists with other content; nothing was copied")
    outputs.deliver(files, as_json=as_json)
