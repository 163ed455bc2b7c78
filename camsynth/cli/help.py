"""A mechanism's help: the common flags, with the rest a flag away."""

from copy import copy
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from camsynth.design.parameters import attribute
from camsynth.mechanisms.registry import design_class

_ALWAYS = ("file", "motion", "bore", "format", "out", "sweep", "help_all")
_ALL = "shows every flag"


class BriefCommand(TyperCommand):
    """Flags are hidden only as help is printed, so that a shell still completes them."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        TyperCommand.format_help(self if ctx.meta.get(_ALL) else _brief(self), ctx, formatter)


def _brief(whole: TyperCommand) -> TyperCommand:
    declared, command = design_class(whole.name or "").declared().items(), copy(whole)
    usual = [attribute(k) for k, p in declared if p.shapes(k) and p.default is not None]
    options: list[Any] = [copy(one) for one in whole.params if one.name in (*usual, *_ALWAYS)]
    for option in options:
        if option.name != "file":
            option.rich_help_panel = None
    groups = dict.fromkeys(p.group.lower() for k, p in declared if attribute(k) not in usual)
    command.params, rest = options, len(whole.params) - len(options)
    command.epilog = f"--help-all adds {rest} flags: {', '.join(groups)}."
    return command


def _show_all(ctx: typer.Context, asked: bool) -> None:
    if asked and not ctx.resilient_parsing:
        ctx.meta[_ALL] = True
        typer.echo(ctx.get_help())
        raise typer.Exit


HelpAll = Annotated[
    bool,
    typer.Option("--help-all", callback=_show_all, is_eager=True, help="Show every flag."),
]
