"""What every reader needs, and where it leaves its notes."""

from dataclasses import dataclass, field

from heptad.core.control_ids import ControlId, match_control_id
from heptad.core.errors import InputError, quoted
from heptad.core.names import ControlNames
from heptad.core.text import listing
from heptad.files.layout import Layout

HAVE = "have"


@dataclass
class Context:
    """For one option."""

    names: ControlNames
    option: str = HAVE
    layout: Layout = field(default_factory=Layout)
    notes: list[str] = field(default_factory=list)
    _unknown: dict[str, None] = field(default_factory=dict)

    def if_known(self, text: str) -> ControlId | None:
        """In a file from elsewhere, an id that the catalogue lacks is only worth a note."""
        control = match_control_id(text)
        if control and str(control) in self.names.titles:
            return control
        self._unknown[str(control) if control else quoted(text)] = None
        return None

    def finish(self, name: str, has_content: bool) -> None:
        """After each file."""
        unknown, self._unknown = listing(self._unknown, most=8), {}
        if unknown and not has_content:
            raise InputError(
                f"{name}: none of its ids is in NIST SP 800-53 rev5: {unknown}. Check that it is "
                "the right file, or name the column of controls with --column control=NAME."
            )
        if unknown:
            self.notes.append(f"{name}: passed over, as the catalogue has no {unknown}.")
        if not has_content:
            self.notes.append(f"{name} names no control.")
