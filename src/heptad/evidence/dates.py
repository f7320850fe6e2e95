"""The day of a finding, however a tool writes its times."""

import re
from datetime import date


def day_of(text: object) -> str | None:
    """Only what begins as ISO 8601 does, since 3/4/2026 can be read two ways.

    >>> day_of("2026-05-04T17:15:48.307Z"), day_of("3/4/2026"), day_of("2026-13-01")
    ('2026-05-04', None, None)
    """
    found = re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", str(text).strip())
    try:
        return date.fromisoformat(found[0]).isoformat() if found else None
    except ValueError:
        return None
