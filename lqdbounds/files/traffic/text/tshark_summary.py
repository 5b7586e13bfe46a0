"""The lines that tshark prints by default, as a table of a time, a destination and a length."""

import re

KIND = "tshark's summary"
ROLES = {"time": 0, "queue": 1, "bytes": 2}
NAMES = ("time", "destination", "length")

START = r"^ *\d+ +(?P<time>(?:\d{4}[-/][\d-]+ )?[\d:.,-]+Z?) "
ARROW = r" *(?:\S+ +)?(?:→|->) "
DESTINATION = r"(?P<to>\d+\.\d+\.\d+\.\d+|[\da-f:.]*::[\da-f:.]*|(?:[\da-f]{1,4}:){7}[\da-f]{1,4}"
DESTINATION += r"|[a-zA-Z\d-]+(?:\.[a-zA-Z\d-]+)+)"
"""An IP address or a host's name. For other packets tshark shows a link's address, or nothing."""
LINE = re.compile(START + ARROW)
ROW = re.compile(
    rf"(?m){START}(?:{ARROW} *{DESTINATION} +\S+(?: \S+)*? +(?P<bytes>\d+)(?!\S))?.*".encode()
)


def as_table(piece: bytes) -> bytes:
    """A row that is not IP gets no destination, and so is left out."""
    return ROW.sub(rb"\g<time>\t\g<to>\t\g<bytes>", piece.replace(b"\t", b" "))
