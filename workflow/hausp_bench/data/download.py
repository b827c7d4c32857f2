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
from time import sleep

import requests
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt
from urllib3.exceptions import HTTPError, InvalidHeader, ProtocolError, ReadTimeoutError
from urllib3.util import Retry

from hausp import InputError
from hausp.internal import replacing

#: Seconds to connect, and to wait for more bytes.
_PATIENCE = (5, 60)
_ATTEMPTS = 4
#: A server that asks for a longer pause, in seconds, is not asked again.
_LONGEST_PAUSE = 120


class _Failure(Exception):
    """This address does not give the file. The text says why."""


class _PassingFailure(_Failure):
    def __init__(self, reason: str, pause: float = 0) -> None:
        super().__init__(reason)
        self.pause = pause


class _PerhapsCut(_PassingFailure):
    """A wrong checksum, where the server did not say how long the file is."""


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


def _wrong_checksum(url: str, checksum: str) -> InputError:
    return InputError(f"{url} does not have the checksum {checksum}; nothing was kept")


def _why_it_may_pass(error: BaseException) -> str:
    """For a connection that was cut, even during the handshake, or a proxy that is busy."""
    if isinstance(error, ProtocolError | ReadTimeoutError | ConnectionResetError | SSLEOFError):
        return "cut off"
    if tunnel := re.match(r"Tunnel connection failed: (\d+)", str(error)):  # Its only form.
        return f"{tunnel[1]} from the proxy" if _may_pass(int(tunnel[1])) else ""
    causes = (c for c in (*error.args, getattr(error, "reason", 0)) if isinstance(c, Exception))
    return next(filter(None, map(_why_it_may_pass, causes)), "")


def _keep_if_right(source: BufferedIOBase, checksum: str, target: Path) -> bool:
    with suppress(BadGzipFile, EOFError, zlib.error):
        source.seek(0)
        if hashlib.file_digest(source, "sha256").hexdigest() == checksum:
            source.seek(0)
            with replacing(target) as file:
                shutil.copyfileobj(source, file)
            return True
    return False


def _attempt(url: str, checksum: str, target: Path) -> None:
    """`Content-Encoding: gzip` may mean that the file was packed for the way, or that it is a
    `.gz` file. So the bytes are taken as they come, and the checksum tells which."""
    headers = {"Accept-Encoding": "gzip"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=_PATIENCE) as response:
            _check_status(response)
            target.parent.mkdir(parents=True, exist_ok=True)
            with TemporaryFile(dir=target.parent) as sent:
                sent.writelines(response.raw.stream(2**20, decode_content=False))
                forms: list[BufferedIOBase] = [sent]
                if "gzip" in response.headers.get("Content-Encoding", "").lower():
                    sent.seek(0)
                    forms.insert(0, GzipFile(fileobj=sent, mode="rb"))
                if any(_keep_if_right(form, checksum, target) for form in forms):
                    return
            if response.raw.length_remaining == 0 or response.raw.chunked:
                raise _wrong_checksum(url, checksum)
            raise _PerhapsCut("cut off, or another file")
    except (requests.RequestException, HTTPError) as error:
        if reason := _why_it_may_pass(error):
            raise _PassingFailure(reason) from None
        raise _Failure(type(error).__name__) from None


def fetch(url: str, checksum: str, target: Path, *, patient: bool) -> bool:
    """Whether `target` is now there, whole and checked. A wrong checksum is an `InputError`."""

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
            raise _wrong_checksum(url, checksum) from None
        print(f"could not download {url} ({failure})", file=sys.stderr)
        return False
    print(f"downloaded {url}", file=sys.stderr)
    return True
