"""What we change in typer: commands grouped by task, and no option that wins in silence."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from typer.core import TyperCommand, TyperGroup, TyperOption

from lqdbounds.core.errors import InputError


class StrictCommand(TyperCommand):
    """Refuses a second use of an option that holds one value."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        for option, count in Counter(self._options_in(args)).items():
            harmless = option.is_flag and not option.secondary_opts
            if count > 1 and not option.multiple and not harmless:
                names = " or ".join([*option.opts, *option.secondary_opts])
                raise InputError(f"{names} is given {count} times, but takes one value")
        return super().parse_args(ctx, args)

    def _options_in(self, args: list[str]) -> Iterator[TyperOption]:
        options = [each for each in self.params if isinstance(each, TyperOption)]
        by_name = {name: each for each in options for name in [*each.opts, *each.secondary_opts]}
        words = iter(args)
        for word in words:
            if word == "--":  # only arguments follow
                return
            name, equals, _ = word.partition("=")
            if option := by_name.get(name):
                yield option
                if not option.is_flag and not equals:
                    next(words, None)  # its value, which may look like an option


class TaskGroup(TyperGroup):
    """Lists its commands under their `rich_help_panel`, each with its whole summary."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(self.commands)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        tasks: dict[str, list[tuple[str, str]]] = {}
        width = max(len(name) for name, command in self.commands.items() if not command.hidden)
        for name, command in self.commands.items():
            if not command.hidden:
                summary = " ".join((command.help or "").split("\n\n")[0].split())
                task = getattr(command, "rich_help_panel", None)
                heading = task if isinstance(task, str) else "Commands"
                tasks.setdefault(heading, []).append((name.ljust(width), summary))
        for heading, rows in tasks.items():
            with formatter.section(heading):
                formatter.write_dl(rows)
