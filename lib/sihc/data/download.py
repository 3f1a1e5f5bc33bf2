"""Download one address, and try again when the trouble may pass."""

import time
from collections.abc import Mapping
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path

import pooch

from sihc.errors import DataUnavailableError

TIMEOUT_SECONDS = 20
TRIES = 4
TRIES_WITHOUT_STATUS = 3  # There may be no network at all, and the fallback is waiting.
LONGEST_WAIT = 60.0  # Seconds, whatever the server asks.
PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


def _asked_wait(headers: Mapping[str, str]) -> float:
    """Retry-After holds seconds or a date. Anything else counts as no request."""
    text = headers.get("Retry-After", "").strip()
    with suppress(ValueError, OverflowError):
        if text.isdecimal():
            return float(text)
        if date := parsedate_tz(text):
            return mktime_tz(date) - time.time()
    return 0.0


def _judge(error: OSError) -> tuple[str, int, float]:
    """What went wrong, how many tries in all that deserves, and the wait that was asked for."""
    reply = getattr(error, "response", None)
    if reply is None:
        return type(error).__name__, TRIES_WITHOUT_STATUS, 0.0
    # GitHub also limits with a 403, which then says when to return.
    passing = reply.status_code in PASSING_STATUSES or "Retry-After" in reply.headers
    status = f"HTTP {reply.status_code} {reply.reason}".strip()
    return status, TRIES if passing else 1, _asked_wait(reply.headers)


def download(url: str, sha256: str, path: Path) -> None:
    """Put the file at `path` if its checksum is right, or raise with the reason why not."""
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
    for tried in range(1, TRIES + 1):
        try:
            # pooch downloads to a temporary file, and renames it only once the checksum matches.
            pooch.retrieve(url, sha256, path.name, path.parent, downloader=downloader)
            return
        except OSError as error:
            cause, deserved, asked = _judge(error)
        except ValueError:
            raise DataUnavailableError(f"the download from {url} has the wrong checksum") from None
        if tried >= deserved:
            break
        wait = min(max(2.0 ** (tried - 1), asked), LONGEST_WAIT)
        pooch.get_logger().info("%s. Trying again in %.0f s.", cause, wait)
        time.sleep(wait)
    times = f", after {tried} tries" if tried > 1 else ""
    raise DataUnavailableError(f"the download from {url} failed ({cause}{times})")
