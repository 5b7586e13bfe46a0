"""The options that say how to read a traffic file, as one object."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from functools import wraps
from typing import Annotated, Any

import typer

from lqdbounds.core.choices import Format, Order

Command = Callable[..., None]


@dataclass(frozen=True)
class Reading:
    """Each field is an option of the command line, and an argument of `load_trace`."""

    columns: Annotated[
        str | None,
        typer.Option(
            metavar="ROLES",
            help="slot or time, queue, and packets or bytes, as in time=1,queue=dst.",
        ),
    ] = None
    rate: Annotated[str | None, typer.Option(help="A port's rate, such as 10Gbps.")] = None
    packet_size: Annotated[
        str | None,
        typer.Option(metavar="BYTES", help="What a port sends in a slot. [default: 1500]"),
    ] = None
    flows: Annotated[
        bool, typer.Option("--flows", help="A row offers one packet in each slot from its start.")
    ] = False
    format: Annotated[
        Format | None, typer.Option(help="The file's form. [default: by its content]")
    ] = None
    exclude: Annotated[
        list[str] | None,
        typer.Option(metavar="LABEL", help="Leave out the rows of this queue. Repeatable."),
    ] = None
    order: Annotated[
        Order | None,
        typer.Option(
            help="Offer a slot's packets queue by queue, or one by one as listed. [default: queue]"
        ),
    ] = None
    until: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Keep the arrivals within this of the first: 30ms."),
    ] = None

    def given(self) -> dict[str, Any]:
        """The options that the user has set."""
        return {
            name: value for name, value in asdict(self).items() if value not in (None, False, [])
        }


def with_reading_options(*, without: str = "") -> Callable[[Command], Command]:
    """Show typer the fields of `Reading` in place of a command's parameter `reading`."""
    names = [each.name for each in fields(Reading) if each.name != without]
    options = inspect.signature(Reading).parameters

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathering(**given: Any) -> None:
            reading = Reading(**{name: given.pop(name) for name in names})
            command(reading=reading, **given)

        shown = []
        for parameter in inspect.signature(command).parameters.values():
            shown += (
                [options[name] for name in names] if parameter.name == "reading" else [parameter]
            )
        gathering.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
        gathering.__annotations__ = {each.name: each.annotation for each in shown}
        return gathering

    return decorate


DEFAULTS = Reading()
