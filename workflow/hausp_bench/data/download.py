"""Downloads one file, and tries again after the failures that pass."""

from __future__ import annotations

import hashlib
import re
import shutil
import sys
import zlib
from contextlib import suppress
from gzip import BadGzipFile, GzipFile
from http import HTTPStatus
from io import BufferedIOBase
from pathlib import Path
from ssl import SSLEOFError
from tempfile import TemporaryFile
from time import monotonic, sleep
from typing import NamedTuple, Self

import requests
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt
from urllib3.exceptions import HTTPError, InvalidHeader, ProtocolError, ReadTimeoutError
from urllib3.util import Retry

from hausp import InputError
from hausp.internal import replacing
from hausp_bench.data.checksum_error import checksum_error

#: Seconds to connect, and to wait for more bytes.
_PATIENCE = (5, 60)
_ATTEMPTS = 4
#: A server that asks for a longer pause, in seconds, is not asked again.
_LONGEST_PAUSE = 120
_LEAST_BYTES_A_SECOND, _SECONDS_TO_JUDGE_SPEED = 1000, 30
_SECONDS_BETWEEN_LINES = 5
_GZIP = b"\x1f\x8b"
#: By its first bytes, since servers also call data files `text/html`.
_WEB_PAGE = re.compile(rb"<(!doctype html|html|head|body)[\s>]", re.IGNORECASE)


class _Failure(Exception):
    """This address does not give the file. The text says why."""


class _PassingFailure(_Failure):
    def __init__(self, reason: str, pause: float = 0) -> None:
        super().__init__(reason)
        self.pause = pause


class _PerhapsCut(_PassingFailure):
    """A wrong checksum, where the server did not say how long the file is."""

    def __init__(self, if_whole: InputError) -> None:
        super().__init__("cut off, or another file")
        self.if_whole = if_whole


def _may_pass(code: int) -> bool:
    busy = HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS
    return code in busy or code >= HTTPStatus.INTERNAL_SERVER_ERROR


def _check_status(response: requests.Response) -> None:
    code, pause = response.status_code, 0.0
    if _may_pass(code):
        with suppress(InvalidHeader, ValueError, OverflowError):
            pause = Retry().parse_retry_after(response.headers.get("Retry-After", ""))
        if pause > _LONGEST_PAUSE:
            raise _Failure(f"{code}, and asked to wait {pause:,.0f} s")
        raise _PassingFailure(str(code), pause)
    if not response.ok:
        raise _Failure(str(code))


def _why_it_may_pass(error: BaseException) -> str:
    """For a connection that was cut, even during the handshake, or a proxy that is busy."""
    if isinstance(error, ProtocolError | ReadTimeoutError | ConnectionResetError | SSLEOFError):
        return "cut off"
    if tunnel := re.match(r"Tunnel connection failed: (\d+)", str(error)):  # Its only form.
        return f"{tunnel[1]} from the proxy" if _may_pass(int(tunnel[1])) else ""
    causes = (c for c in (*error.args, getattr(error, "reason", 0)) if isinstance(c, Exception))
    return next(filter(None, map(_why_it_may_pass, causes)), "")


def _receive(response: requests.Response, url: str, file: BufferedIOBase) -> None:
    """Shows the progress of a slow download, and gives up one that has all but stopped."""
    length = response.raw.length_remaining
    shown = checked = monotonic()
    size_when_checked = 0
    # Unlike `read`, `read1` returns with whatever has come, so a trickle cannot hold up this loop.
    while block := response.raw.read1(2**20, decode_content=False):
        file.write(block)
        now, size = monotonic(), file.tell()
        if now - checked >= _SECONDS_TO_JUDGE_SPEED and size != length:
            if (speed := (size - size_when_checked) / (now - checked)) < _LEAST_BYTES_A_SECOND:
                raise _Failure(f"given up at {speed:,.0f} bytes a second")
            checked, size_when_checked = now, size
        if now - shown >= _SECONDS_BETWEEN_LINES:
            share = f" of {length / 1e6:,.2f}" if length else ""
            print(f"downloading {url}: {size / 1e6:,.2f}{share} MB", file=sys.stderr)
            shown = now


class _Form(NamedTuple):
    """One thing that the bytes which arrived may stand for."""

    file: BufferedIOBase
    head: bytes
    size: int
    sha256: str

    @classmethod
    def of(cls, file: BufferedIOBase) -> Self:
        file.seek(0)
        head = file.read(1024)
        file.seek(0)
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
        return cls(file, head, file.tell(), checksum)


def _forms(sent: BufferedIOBase, response: requests.Response) -> list[_Form]:
    """`Content-Encoding: gzip` may mean that the file was packed for the way, or that it is a
    `.gz` file. So there may be two forms, the unpacked one first, and the checksum tells which."""
    forms = [_Form.of(sent)]
    if "gzip" in response.headers.get("Content-Encoding", "").lower():
        sent.seek(0)
        with suppress(BadGzipFile, EOFError, zlib.error):
            forms.insert(0, _Form.of(GzipFile(fileobj=sent, mode="rb")))
    return forms


def _keep_or_refuse(
    forms: list[_Form], url: str, checksum: str, target: Path, *, surely_whole: bool
) -> None:
    for form in forms:
        if form.sha256 == checksum:
            form.file.seek(0)
            with replacing(target) as file:
                shutil.copyfileobj(form.file, file)
            return
    if _WEB_PAGE.search(forms[0].head):
        raise _Failure("a web page arrived, not the file; use its raw or direct link")
    is_named_gzip = target.suffix.lower() == ".gz"
    meant = next((f for f in forms if f.head.startswith(_GZIP) == is_named_gzip), forms[0])
    if not meant.size:
        raise _PassingFailure("nothing arrived")
    if not checksum:  # The error is shown only once all the other jobs have ended.
        print(f"{url} is not used until the config has sha256: {meant.sha256}", file=sys.stderr)
    error = checksum_error(url, meant.size, meant.sha256, checksum)
    raise error if surely_whole or not checksum else _PerhapsCut(error)


def _attempt(url: str, checksum: str, target: Path) -> None:
    headers = {"Accept-Encoding": "gzip"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=_PATIENCE) as response:
            _check_status(response)
            target.parent.mkdir(parents=True, exist_ok=True)
            with TemporaryFile(dir=target.parent) as sent:
                _receive(response, url, sent)
                whole = response.raw.length_remaining == 0 or response.raw.chunked
                _keep_or_refuse(_forms(sent, response), url, checksum, target, surely_whole=whole)
    except (requests.RequestException, HTTPError) as error:
        if reason := _why_it_may_pass(error):
            raise _PassingFailure(reason) from None
        raise _Failure(type(error).__name__) from None


def fetch(url: str, checksum: str, target: Path, *, patient: bool) -> bool:
    """Whether `target` is now there, whole and checked.

    A checksum that is wrong or empty is an `InputError`, which gives the file's own.
    """

    def pause(state: RetryCallState) -> float:
        failure = state.outcome and state.outcome.exception()
        assert isinstance(failure, _PassingFailure)
        return max(failure.pause, 2.0 ** (state.attempt_number - 1))

    def announce(state: RetryCallState) -> None:
        failure = state.outcome and state.outcome.exception()
        print(f"{url} ({failure}): trying again in {state.upcoming_sleep:.0f} s", file=sys.stderr)

    retrying = Retrying(
        retry=retry_if_exception_type(_PassingFailure),
        stop=stop_after_attempt(_ATTEMPTS if patient else 1),
        wait=pause,
        before_sleep=announce,
        sleep=sleep,
        reraise=True,
    )
    try:
        retrying(_attempt, url, checksum, target)
    except _Failure as failure:
        if patient and isinstance(failure, _PerhapsCut):
            raise failure.if_whole from None
        print(f"could not download {url} ({failure})", file=sys.stderr)
        return False
    print(f"downloaded {url}", file=sys.stderr)
    return True
