"""Opens a file however it was packed and encoded. Text goes on as UTF-8, in blocks of lines."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO, cast

from hausp.errors import InputError

MAX_FILE_BYTES = 16 * 2**30
MAX_LINE_BYTES = 256 * 2**20
BLOCK_BYTES = 2**17

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
#: Deflate cannot shrink anything more than this.
_BEST_RATIO = 1032
PAPERWORK = (".", "readme", "license", "licence", "citation")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_ARCHIVES = {
    b"PK\x03\x04": "a workbook or a zip archive; use --input-format xlsx, or unpack it",
    b"\xd0\xcf\x11\xe0": "a workbook; use --input-format xlsx",
    b"PAR1\x15": "a Parquet file; use --input-format parquet",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
}


def _only_member(path: Path, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir()
        and not PurePosixPath(member.filename).name.lower().startswith(PAPERWORK)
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


def _detect_encoding(head: bytes) -> str | None:
    """What the first bytes show: a byte-order mark, or the zeros of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    head = head[:512]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 32:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def declared_encoding(path: Path) -> str | None:
    """The encoding that a file shows by itself, and that goes before any that is named."""
    return _detect_encoding(next(_raw_blocks(path), b"")) if path.is_file() else None


def _raw_blocks(path: Path) -> Iterator[bytes]:
    with unpacked(path) as content:
        check_size(path, MAX_FILE_BYTES, path.stat().st_size)
        size = 0
        # Small blocks stay in the cache, and large ones pay for being handed to a thread.
        while block := content.read(min(max(BLOCK_BYTES, size // 32), 8 * BLOCK_BYTES)):
            size += len(block)
            check_size(path, MAX_FILE_BYTES, size)
            yield block


def _utf8_blocks(path: Path, encoding: str | None) -> Iterator[bytes]:
    blocks = _raw_blocks(path)
    head = next(blocks, b"")
    for mark, what in _ARCHIVES.items():
        if head.startswith(mark):
            raise InputError(f"{path}: this is {what}")
    encoding = _detect_encoding(head) or encoding
    if encoding is None:
        yield from chain([head], blocks)
        return
    try:
        "".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}") from None
    try:
        for text in codecs.iterdecode(chain([head], blocks), encoding):
            yield text.encode()
    except UnicodeError:
        raise InputError(f"{path}: not valid {encoding} text; it may be cut off") from None


def line_blocks(
    path: Path, encoding: str | None = None, allow_zeros: bool = False
) -> Iterator[bytes]:
    """Blocks that each end in a line end. Bytes that are not UTF-8 pass as they are."""
    pending: list[bytes] = []
    size = 0
    for block in _utf8_blocks(path, encoding):
        if not allow_zeros and b"\0" in block:
            raise InputError(f"{path}: not a text file (it has zero bytes)")
        # A final CR may be half of a CRLF, so it waits for the next block.
        cut = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
        if cut:
            yield b"".join([*pending, memoryview(block)[:cut]])
            pending, size = [], 0
        pending.append(block[cut:])
        size += len(block) - cut
        if size > MAX_LINE_BYTES:
            raise InputError(f"{path}: a line is over the limit of {MAX_LINE_BYTES // 2**20} MiB")
    if size:
        yield b"".join([*pending, b"\n"])


def plain_spacing(block: bytes) -> bytes:
    """Replace Unicode's other line ends, blanks and minus signs by ASCII's."""
    if block.isascii():
        return block
    text = block.decode(errors="surrogateescape")
    text = re.sub("[\x85\u2028\u2029]", "\n", text)
    text = re.sub("[\xa0\u1680\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]", " ", text)
    text = re.sub(r"[\u2212\u2013](?=\d)", "-", text)
    return text.encode(errors="surrogateescape")
