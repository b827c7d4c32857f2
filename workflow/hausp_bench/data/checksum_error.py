"""What a user is told of a file, local or downloaded, whose checksum is missing or wrong."""

from __future__ import annotations

from pathlib import Path

from hausp import InputError


def checksum_error(source: Path | str, size: int, actual: str, expected: str | None) -> InputError:
    """The message ends with the words to paste into the config."""
    problem = f"does not have the checksum {expected}" if expected else "needs a checksum"
    return InputError(
        f"{source} {problem}, so it was not used. If this file of {size:,} bytes is the right one, "
        f"write beside its url or path: sha256: {actual}"
    )
