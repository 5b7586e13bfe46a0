"""What the columns of a file or a data frame mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from lqdbounds.core.choices import Format
from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.files.traffic.tables import roles as known
from lqdbounds.files.traffic.tables.roles import Columns, Roles
from lqdbounds.model.trace import COLUMNS

NATIVE = "a trace"
CAPTURE = "a capture"


@dataclass(frozen=True)
class Layout:
    """`skip` lines stand above the rows. `names` is empty without a header."""

    kind: str
    skip: int
    delimiter: str
    width: int
    roles: Roles
    names: Sequence[str] = ()
    wide: Mapping[str, int] = field(default_factory=dict)
    """In a wide table, each queue's column."""
    flows: int | None = None
    """In a flow list, the number that its first line gives."""
    numbered: bool = False
    """Whether a column numbers the first rows in rising order, as Wireshark's does."""

    @property
    def native(self) -> bool:
        """Whether this is our own format, with the columns slot, queue and packets."""
        return self.kind == NATIVE

    @property
    def is_capture(self) -> bool:
        return self.kind == CAPTURE

    @property
    def lists_frames(self) -> bool:
        """Whether the rows are known to be captured frames: directly, or exported by Wireshark."""
        return self.is_capture or self.by_tshark or self.numbered

    @property
    def wanted(self) -> list[int]:
        """The columns that are read."""
        return sorted({*self.roles.values(), *self.wide.values()})

    @property
    def by_tshark(self) -> bool:
        """Whether the header has tshark's field names."""
        return any(known.TSHARK_FIELD.fullmatch(name) for name in self.names)

    @property
    def shifts(self) -> bool:
        """Whether an odd number of cells may mean that some stand in another's column.

        Spaces hide an empty cell, and tshark writes several values of a field as several cells.
        """
        if self.native or self.wide:
            return False
        return self.by_tshark or self.delimiter == " " or not self.names

    @property
    def advice(self) -> str:
        """To follow the cause of a bad row."""
        if not self.by_tshark:
            return ""
        return "; have tshark write the file with -E occurrence=f -E separator=/t"

    def header(self, role: str) -> str:
        """In lower case; empty if there is none."""
        return self.names[self.roles[role]].lower() if self.names and role in self.roles else ""

    def name(self, column: int) -> str:
        """What a message calls a column."""
        return excerpt(self.names[column]) if self.names else f"column {column + 1}"

    def as_wide(self) -> "Layout":
        """With a queue in each column but the clock's."""
        if len(self.roles) > 1:
            raise InputError("with --format wide, --columns names only the slot or the time")
        others = [column for column in range(self.width) if column not in self.roles.values()]
        labels = [self.names[c] if self.names else str(i) for i, c in enumerate(others, 1)]
        if not labels or len(set(labels)) < len(labels):
            raise InputError("a wide table needs a column for each queue, under distinct headers")
        return replace(self, kind="a wide table", wide=dict(zip(labels, others, strict=True)))


def of_frame(keys: Sequence[object], columns: Columns, form: Format | None) -> Layout:
    """The layout of a data frame with these columns."""
    if form in (Format.HPCC, Format.PCAP):
        raise InputError(f"a data frame cannot have the format {form}")
    names = [str(key).strip() for key in keys]
    wanted = columns or ({"slot": 1} if form is Format.WIDE else {})
    roles = known.resolve(wanted, names, len(names)) if wanted else known.recognise(names)
    if not roles:
        raise InputError(
            f"say what its columns {excerpt(names)} mean, as in --columns {known.EXAMPLE}"
        )
    kind = NATIVE if not wanted and tuple(roles) == COLUMNS else "a log"
    layout = Layout(kind, 0, "", len(names), roles, names)
    return layout.as_wide() if form is Format.WIDE else layout
