"""Download one address, and try again when the trouble may pass."""

import shutil
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path
from typing import NamedTuple

import pooch

from sihc.errors import DataUnavailableError
from sihc.support.files import atomic

TIMEOUT_SECONDS = 20
TRIES = 4
TRIES_WITHOUT_STATUS = 3  # There may be no network at all, and the fallback is waiting.
LONGEST_WAIT = 60.0  # Seconds, whatever Retry-After asks.
PASSING_STATUSES = (408, 500, 502, 503, 504)
LIMITED_WAIT = 60.0  # What GitHub asks for after a 429 that names no time.
LATEST_RESET = 300.0  # Seconds. A rate limit that lasts longer is not waited out.


class Trouble(NamedTuple):
    cause: str
    tries: int  # How many to make in all, for trouble of this kind.
    wait: float = 0.0  # What the server asks for.
    limited: bool = False  # A rate limit is waited out once, since more tries only prolong it.


def _asked_wait(headers: Mapping[str, str]) -> float:
    """Retry-After holds seconds or a date. Anything else counts as no request."""
    text = headers.get("Retry-After", "").strip()
    with suppress(ValueError, OverflowError):
        if text.isdecimal():
            return float(text)
        if date := parsedate_tz(text):
            return mktime_tz(date) - time.time()
    return 0.0


def _until_reset(headers: Mapping[str, str]) -> float | None:
    """Seconds until GitHub's rate limit ends, if it has been used up."""
    reset = headers.get("x-ratelimit-reset", "").strip()
    if not reset.isdecimal() or headers.get("x-ratelimit-remaining", "0").strip() != "0":
        return None
    return max(float(reset) - time.time(), 0) + 1


def _judge(error: OSError) -> Trouble:
    reply = getattr(error, "response", None)
    if reply is None:
        return Trouble(type(error).__name__, TRIES_WITHOUT_STATUS)
    code, cause = reply.status_code, f"HTTP {reply.status_code} {reply.reason}".strip()
    if (asked := _asked_wait(reply.headers)) > 0:
        return Trouble(cause, TRIES, min(asked, LONGEST_WAIT))
    if code in (403, 429) and (reset := _until_reset(reply.headers)):
        if reset > LATEST_RESET:
            return Trouble(f"{cause}: a rate limit, for {reset / 60:,.0f} more minutes", 1)
        return Trouble(f"{cause}: a rate limit", TRIES, reset, limited=True)
    if code == 429:
        return Trouble(cause, TRIES, LIMITED_WAIT, limited=True)
    return Trouble(
        cause, TRIES if code in PASSING_STATUSES or "Retry-After" in reply.headers else 1
    )


def download(url: str, sha256: str, path: Path) -> None:
    """Put the file at `path` if its checksum is right, or raise with the reason why not."""
    downloader, waited_out = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS), False
    for tried in range(1, TRIES + 1):
        try:
            # pooch's own file is for its owner alone. A copy gets the usual permissions.
            with tempfile.TemporaryDirectory() as folder:
                fetched = pooch.retrieve(url, sha256, path.name, folder, downloader=downloader)
                with atomic(path) as scratch:
                    shutil.copyfile(fetched, scratch)
            return
        except OSError as error:
            cause, deserved, asked, limited = _judge(error)
        except ValueError:
            raise DataUnavailableError(f"the download from {url} has the wrong checksum") from None
        if tried >= deserved or (limited and waited_out):
            break
        wait, waited_out = max(2.0 ** (tried - 1), asked), waited_out or limited
        pooch.get_logger().warning("%s. Trying again in %.0f s.", cause, wait)
        time.sleep(wait)
    times = f", after {tried} tries" if tried > 1 else ""
    raise DataUnavailableError(f"the download from {url} failed ({cause}{times})")
