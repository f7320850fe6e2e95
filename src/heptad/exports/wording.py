"""The sentences that sum a plan up, shared by the terminal, the reports and the page."""

from heptad.core.plan import COST_UNITS, COVERAGE_MEANS, FIRST_STEPS, Plan
from heptad.core.text import amount, counted, percent


def title(plan: Plan) -> str:
    """What the plan is for."""
    request = plan.request
    return request.name or (f"Plan for {request.preset}" if request.preset else "Plan")


def headline(plan: Plan) -> str:
    """What the plan achieves, and what is proved of it."""
    request, count = plan.request, len(plan.controls)
    wanted = sum(value > 0 for value in plan.requirements.values())
    met = "every requirement"
    if plan.unmet:
        met = f"{wanted - len(plan.unmet)} of the {counted(wanted, 'requirement')}"
    if not count:
        if plan.objective == "least cost" or not plan.unmet:
            return f"There is nothing to add: what is in place meets {met}."
        return f"No useful control fits the budget of {amount(request.settings.budget or 0)}."
    controls = counted(count, "more control" if request.have else "control")
    if request.cost != "count":
        controls += f", costing {counted(plan.cost, COST_UNITS[request.cost])},"
    return f"{controls} meet{'s' * (count == 1)} {met}. {_proof(plan)}"


def _proof(plan: Plan) -> str:
    if plan.gap is None:
        return "They were chosen by the paper's greedy method, which proves nothing about size."
    if plan.objective != "least cost":
        if plan.optimal:
            return "The budget is too small for all you ask; this is its best use (proved)."
        return (
            "The budget is too small for all you ask; this is within "
            f"{plan.gap:.2%} of its best use (proved)."
        )
    better = "smaller" if plan.request.cost == "count" else "cheaper"
    if plan.optimal:
        return f"No {better} set does{' as much' * bool(plan.unmet)} (proved)."
    return f"No set is more than {plan.gap:.2%} {better} (proved)."


def coverage_meaning(plan: Plan) -> str:
    """What a coverage figure is under the plan's model."""
    return f"A dimension's coverage is {COVERAGE_MEANS[plan.request.settings.model]}."


def first_steps(plan: Plan) -> str:
    """What the place to start does against attackers."""
    first = plan.controls[:FIRST_STEPS]
    these = "this one mitigates" if len(first) == 1 else f"these {len(first)} mitigate"
    these = f"with what is in place, {these}" if plan.request.have else these
    return (
        f"{these[0].upper()}{these[1:]} {percent(first[-1].activity_mitigated)} of the recorded "
        "adversary activity that the pool can address. Mitigated means made harder, not stopped."
    )
