"""Opens a file that may be packed with gzip, or be the one table in a zip archive."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, cast

from hausp.errors import InputError

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
#: Deflate cannot shrink anything more than this.
_BEST_RATIO = 1032
_PAPERWORK = (".", "readme", "license", "licence", "citation")


def _only_member(path: Path, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir()
        and not PurePosixPath(member.filename).name.lower().startswith(_PAPERWORK)
    ]
    if len(members) != 1:
        names = ", ".join(repr(member.filename) for member in members[:5]) or "nothing"
        raise InputError(f"{path}: the zip archive has {names}; unpack the one file to read")
    if members[0].flag_bits & 1:
        raise InputError(f"{path}: the zip archive has a password; unpack it")
    return members[0]


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"[Content_Types].xml", "mimetype"} & set(archive.namelist()))


@contextmanager
def unpacked(path: Path) -> Iterator[IO[bytes]]:
    """The file's content. A workbook is a zip archive too, and stays as it is."""
    packing = "gzip"
    try:
        with path.open("rb") as file:
            head = file.peek(4)
            if head.startswith(_GZIP):
                yield cast(IO[bytes], gzip.GzipFile(fileobj=file))
            elif head.startswith(_ZIP) and file.seekable():
                packing, archive = "zip", zipfile.ZipFile(file)
                file.seek(0)
                yield file if _is_workbook(archive) else archive.open(_only_member(path, archive))
            else:
                yield file
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: the {packing} data is cut off or damaged ({error})") from None
    except NotImplementedError as error:
        raise InputError(f"{path}: {error}; unpack the archive") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None


def unpacked_name(path: Path) -> str:
    if path.suffix.lower() == ".zip" and path.is_file():
        with unpacked(path) as content:
            return Path(content.name).name
    return path.stem if path.suffix.lower() == ".gz" else path.name


def check_size(path: Path, limit: int, size: int | None = None) -> None:
    """Refuse content of over `limit` bytes. Without `size`, finds it out and keeps nothing."""
    if size is None:
        size = path.stat().st_size if path.is_file() else 0
        if size <= limit < size * _BEST_RATIO:
            with unpacked(path) as content:
                if not isinstance(content, io.BufferedReader):
                    size = 0
                    while size <= limit and (block := content.read(2**20)):
                        size += len(block)
    if size > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 2**30} GiB")
