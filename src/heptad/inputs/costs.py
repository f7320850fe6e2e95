"""What controls cost: a count, our estimates of effort, or the user's own figures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from heptad.core.control_ids import catalogue_order
from heptad.core.errors import InputError, quoted
from heptad.core.names import ControlNames
from heptad.core.numbers import parse_amount
from heptad.core.request import OPTIONS
from heptad.core.settings import LARGEST_COST
from heptad.core.text import listing
from heptad.files.reading import InputFile
from heptad.files.tables import read_table
from heptad.inputs.control_sheets import CONTROL_HEADERS, control_rows
from heptad.inputs.names_or_files import items_of

_COST_HEADERS = ("cost", "costs", "price", "*cost*", "*price*", "amount", "hours", "days", "effort")
_DEFAULT = ("default", "*")


@dataclass(frozen=True)
class Costs:
    """The unit, and for `own` the figures."""

    unit: str
    by_control: dict[str, float] = field(default_factory=dict)
    default: float | None = None
    notes: tuple[str, ...] = ()


def read_costs(given: object, names: ControlNames) -> Costs:
    """Read `count`, `effort`, a sheet, or a mapping from controls to costs."""
    if isinstance(given, str) and given.strip().lower() in OPTIONS["cost"].choices:
        return Costs(given.strip().lower())
    found: dict[str, float] = {}
    unused: list[str] = []
    notes: list[str] = []
    for place, text, cost in _entries(given, notes):
        if cost is None or text.lower() == "total":
            unused.append(f"{text} ({'no cost' if cost is None else 'a sum'})")
            continue
        if not 0 <= cost <= LARGEST_COST:
            raise InputError(f"{place}: the cost {cost:g} is out of range. Use 0 to 10^12.")
        name = "default"
        if text.lower() not in _DEFAULT:
            control = names.known(text, place)
            name = str(control)
            if name in names.withdrawn or control.enhancement or control.part:
                unused.append(names.withdrawal(name)[:-1] if name in names.withdrawn else text)
                continue
        if found.setdefault(name, cost) != cost:
            raise InputError(f"{place}: {name} has another cost further up. Keep one.")
    default = found.pop("default", None)
    if unused:
        notes.append(f"cost: only active base controls count. Not used: {listing(unused, most=8)}.")
    ordered = {name: found[name] for name in sorted(found, key=catalogue_order)}
    return Costs("own", ordered, default, tuple(notes))


def _entries(given: object, notes: list[str]) -> Iterator[tuple[str, str, float | None]]:
    if isinstance(given, Mapping):
        for key, value in given.items():
            yield f"cost, {key}", str(key).strip(), parse_amount(value, f"cost, {key}")
        return
    for item in items_of(given, "cost"):
        if not isinstance(item, InputFile):
            raise InputError(f"cost: {quoted(item)} is not known. Use count, effort or a file.")
        columns = {"control": CONTROL_HEADERS, "cost": _COST_HEADERS}
        table = read_table(item, columns, columns)
        rows, passed_over = control_rows(table)
        notes += passed_over + table.doubts("cost")
        for row in rows:
            if row["control"]:
                yield row.place, row["control"], row.amount("cost") if row["cost"] else None
            elif row["cost"]:
                raise InputError(
                    f"{row.place}: it has a cost and no control. Name one, or call a sum total."
                )
