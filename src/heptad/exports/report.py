"""A run as one HTML file, to print or hand on."""

from collections import Counter
from pathlib import Path

from heptad.core import text
from heptad.core.dimensions import spoken
from heptad.core.plan import CAVEAT, FIRST_STEPS
from heptad.exports import risk_wording, wording
from heptad.exports.radar import run_radar
from heptad.runs.run import Run

_MOST_USED = 10


def html_report(run: Run) -> bytes:
    """It has no script, and loads nothing."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": text.percent, "amount": text.amount, "spoken": spoken}
    graph, catalogue = run.together_with(), run.knowledge.catalogue
    users = dict(zip(catalogue.techniques, map(int, catalogue.users), strict=True))
    techniques = graph.select("techniques", run=run.iri)
    exposed = [row | {"users": users[row["id"]]} for row in techniques if not row["controls"]]
    page = environment.get_template("report.html").render(
        plan=run.plan,
        provenance=run.provenance,
        wording=wording,
        risk_wording=risk_wording,
        caveat=CAVEAT,
        first_steps=FIRST_STEPS,
        radar=run_radar(run, "Coverage of the seven dimensions").decode(),
        tactics=graph.select("tactics", run=run.iri),
        threats=graph.select("threats", run=run.iri),
        statuses=Counter(row["status"] for row in techniques),
        exposed=sorted(exposed, key=lambda row: -row["users"])[:_MOST_USED],
        sources=run.knowledge.select("exports/sources"),
    )
    return page.encode()
