"""heptad recommend"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import heptad
from heptad.cli import options
from heptad.cli.plan_view import show_plan, show_presets
from heptad.cli.terminal import emit, emit_json, note

if TYPE_CHECKING:
    from heptad import Recommendation

FORMATS = ("table", "json", "csv", "markdown")


@click.command(
    epilog=options.example(
        "recommend --preset enterprise", "recommend --require C=0.7,privacy=high --budget 10"
    )
)
@click.argument("profile", required=False, metavar="[FILE]")
@options.text("--preset", "NAME", "Start from ready-made requirements.")
@options.text("--require", "C=0.7,...", "How much of each dimension you need.", multiple=True)
@options.several("--have", "IDS|FILE", "Controls in place: ids, a list, a sheet or OSCAL.")
@options.several("--include", "IDS|FILE", "Controls that the plan must have.")
@options.several("--exclude", "IDS|FILE", "Controls that it must not have.")
@options.several("--against", "NAMES|FILE", "Groups, software, techniques, threats or a layer.")
@options.text("--cost", "count|effort|FILE", "What a control costs. Default: count.")
@options.text("--budget", "B", "The most that the plan may cost, in that unit.")
@options.flag("--curve", "Add the curve of coverage against budget.")
@options.text(
    "--stability", "N", "Solve N times under noise, to tell firm picks from marginal ones."
)
@options.flag("--paper", "The paper's method: --model peak --selector greedy.")
@options.setting("selector", "How controls are chosen.")
@options.diagram
@options.setting("learner", "How the agents learn.")
@options.text("--rounds", "N", "Rounds of learning. Default: 200 for hedge, 400 for exp3.")
@options.pairs("--constant", "constants", metavar="NAME=VALUE", help="Change the utility.")
@options.flag("--analyse", "Add the exact equilibria of the game, and the learners' regret.")
@options.text("--name", "TEXT", "A name for the run.")
@options.flag("--no-save", "Do not keep the run.")
@options.formats(*FORMATS)
@options.workspace
@options.endpoint
def recommend(
    require: tuple[str, ...],
    no_save: bool,
    format: str,
    workspace: Path,
    endpoint: str | None,
    **given: Any,
) -> None:
    """Say which controls to put in place, in what order, and why.

    FILE is a profile in TOML, YAML or JSON that holds any option that shapes the plan.
    """
    if not require and all(value is None for value in given.values()) and format == "table":
        show_presets(heptad.presets(workspace=workspace))
        return
    requirements = ";".join(require) or None
    result = heptad.recommend(
        requirements, workspace=workspace, endpoint=endpoint, save=False, **given
    )
    deliver(result, format, None if no_save else workspace, endpoint)


def deliver(
    result: "Recommendation", format: str, save_to: Path | None, endpoint: str | None
) -> None:
    """Save first, so that a closed pipe loses nothing; print even if saving fails."""
    try:
        if save_to:
            result.save(save_to, endpoint=endpoint)
    except heptad.HeptadError:
        show(result, format)
        raise
    try:
        show(result, format)
    finally:
        if save_to:
            hint = "".join(f" Try: heptad explain {control.id}" for control in result.controls[:1])
            note(f"Saved run {result.run}.{hint}")


def show(result: "Recommendation", format: str) -> None:
    """Print a plan, and its notes apart."""
    if format == "table":
        show_plan(result)
    elif format == "json":
        emit_json(result.to_dict())
    else:
        emit(heptad.export(format, result))
    for text in result.request.notes + result.notes:
        note(f"Note: {text}")
