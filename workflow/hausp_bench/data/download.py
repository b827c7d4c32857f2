"""Downloads one file, and tries again after the failures that pass."""

from __future__ import annotations

import hashlib
import sys
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from time import sleep

import requests
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt
from urllib3.exceptions import InvalidHeader, ProtocolError, ReadTimeoutError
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


def _check_status(response: requests.Response) -> None:
    code, pause = response.status_code, 0.0
    if code == HTTPStatus.TOO_MANY_REQUESTS or code >= HTTPStatus.INTERNAL_SERVER_ERROR:
        with suppress(InvalidHeader, ValueError, OverflowError):
            pause = Retry().parse_retry_after(response.headers.get("Retry-After", ""))
        if pause > _LONGEST_PAUSE:
            raise _Failure(f"{code}, and asked to wait {pause:,.0f} s")
        raise _PassingFailure(str(code), pause)
    if not response.ok:
        raise _Failure(str(code))


def _wrong_checksum(url: str, checksum: str) -> InputError:
    return InputError(f"{url} does not have the checksum {checksum}; nothing was kept")


def _attempt(url: str, checksum: str, target: Path) -> None:
    try:
        with requests.get(url, stream=True, timeout=_PATIENCE) as response:
            _check_status(response)
            target.parent.mkdir(parents=True, exist_ok=True)
            with replacing(target) as file:
                digest = hashlib.sha256()
                for block in response.iter_content(2**20):
                    file.write(block)
                    digest.update(block)
                if digest.hexdigest() != checksum:
                    if response.raw.length_remaining == 0 or response.raw.chunked:
                        raise _wrong_checksum(url, checksum)
                    raise _PerhapsCut("cut off, or another file")
    except requests.RequestException as error:
        if any(isinstance(cause, ProtocolError | ReadTimeoutError) for cause in error.args):
            raise _PassingFailure("cut off") from None
        raise _Failure(type(error).__name__) from None


def fetch(url: str, checksum: str, target: Path) -> bool:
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
        stop=stop_after_attempt(_ATTEMPTS),
        wait=pause,
        before_sleep=announce,
        sleep=sleep,
        reraise=True,
    )
    try:
        retrying(_attempt, url, checksum, target)
    except _PerhapsCut:
        raise _wrong_checksum(url, checksum) from None
    except _Failure as failure:
        print(f"could not download {url} ({failure})", file=sys.stderr)
        return False
    print(f"downloaded {url}", file=sys.stderr)
    return True
