"""Writing a file so that a reader sees all of it or none of it."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from heptad.core.errors import StorageError


def write_whole(path: Path, data: bytes) -> None:
    """Write beside the target, flush to disk, then rename over it."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise StorageError(
            f"{path}: cannot be written ({error.strerror}). Free some space or choose another "
            "place; what was there before is unchanged."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)
