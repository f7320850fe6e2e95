"""heptad init"""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import heptad
from heptad.cli import options
from heptad.cli.terminal import note
from heptad.core.questionnaire import QUESTIONNAIRE
from heptad.core.request import OPTIONS
from heptad.files.writing import write_whole


@click.command(epilog=options.example("init", "init clinic.toml"))
@click.argument("file", type=options.PATH, default="profile.toml")
@options.flag("--force", "Replace the file if it exists.")
@options.workspace
def init(file: Path, force: bool, workspace: Path) -> None:
    """Answer a few plain questions, and get a profile to recommend from."""
    if file.suffix.lower() != ".toml":
        raise heptad.InputError(f"{file}: the profile is written as TOML. End its name in .toml.")
    if file.exists() and not force:
        raise heptad.InputError(f"{file}: it exists already. Name another file, or add --force.")

    def in_place(text: str) -> tuple[str, ...]:
        found = heptad.read_controls(text, workspace=workspace)
        for remark in found.notes:
            note(remark)
        return found.controls

    requirements = []
    for number, question in enumerate(QUESTIONNAIRE, 1):
        note(f"{number}/{len(QUESTIONNAIRE)}  {question.text}")
        for choice, answer in enumerate(question.answers, 1):
            note(f"  {choice}. {answer.text}")
        answer = question.answers[_ask("Your answer [2]", _choice, "2")]
        requirements += [f"# {question.text} {answer.text}."]
        requirements += [f"{name} = {value:g}" for name, value in answer.requirements.items()]
    have = _ask("Controls already in place, such as AC-2, CP-9 [none]", in_place, "")
    budget = _ask("How many new controls can you take on? [no limit]", _budget, "")
    write_whole(file, _profile(file, requirements, have or (), budget).encode())
    note(f"Wrote {file}. Next: heptad recommend {file}")


def _ask(prompt: str, parse: Callable[[str], Any], default: str) -> Any:
    """Ask until the answer can be used. An empty answer, or the end of input, takes the default."""
    while True:
        click.echo(f"{prompt}: ", nl=False, err=True)
        typed = sys.stdin.readline().strip() or default
        note("")
        if not default and typed.lower() in ("", "none", "no limit"):
            return None
        try:
            return parse(typed)
        except heptad.InputError as error:
            note(str(error))


def _choice(text: str) -> int:
    if text not in ("1", "2", "3"):
        raise heptad.InputError("Type 1, 2 or 3.")
    return int(text) - 1


def _budget(text: str) -> float:
    return float(OPTIONS["budget"].parse(text))


def _profile(
    file: Path, requirements: list[str], have: tuple[str, ...], budget: float | None
) -> str:
    lines = [
        f"# Use this with: heptad recommend {file.name}",
        "",
        "# Controls that are fully in place: ids, or the path of a sheet or an OSCAL file.",
        f"have = {json.dumps(list(have))}",
        "",
        '# The most that the plan may cost. That is a number of controls unless cost = "effort".',
        "# budget = 10" if budget is None else f"budget = {budget:.15g}",
        "",
        "# Controls that the plan must have, or must not have.",
        '# include = ["CP-9"]',
        '# exclude = ["AC-18"]',
        "",
        "# Whom to defend against: ATT&CK groups, software or techniques, or STRIDE-LM threats.",
        '# against = ["APT29"]',
        "",
        "# How much you need of each dimension, from 0 to 1.",
        "[requirements]",
        *requirements,
    ]
    return "\n".join(lines) + "\n"
