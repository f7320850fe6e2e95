"""Every export format, by the name that users ask for."""

from collections.abc import Callable
from dataclasses import dataclass

from heptad.exports import markdown, rdf, sheets
from heptad.graph.knowledge import Knowledge
from heptad.graph.runs import Run
from heptad.graph.statements import turtle


@dataclass(frozen=True)
class Format:
    """How to write a run, the knowledge, or either."""

    extension: str
    media_type: str
    of_run: Callable[[Run], bytes] | None = None
    of_knowledge: Callable[[Knowledge], bytes] | None = None


FORMATS = {
    "turtle": Format(
        "ttl",
        "text/turtle",
        lambda run: turtle(rdf.standalone(run)),
        lambda knowledge: turtle(knowledge.statements()),
    ),
    "csv": Format("csv", "text/csv", lambda run: sheets.plan_csv(run.plan)),
    "markdown": Format("md", "text/markdown", lambda run: markdown.plan_markdown(run.plan)),
}
