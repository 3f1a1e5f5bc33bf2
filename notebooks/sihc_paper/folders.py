"""The top of the repository, and safe names for files."""

import hashlib
import re
from pathlib import Path

_TOP = Path(__file__).resolve().parents[2]
IN_CHECKOUT = (_TOP / "notebooks" / "sihc_paper").is_dir()  # Or else it is installed elsewhere.
ROOT = _TOP if IN_CHECKOUT else Path.cwd()


def slug(text: str) -> str:
    """A safe file name for a user's text. A digest keeps apart names that would look the same."""
    stem = "-".join(re.findall(r"\w+", text))[:50]
    if stem and stem.replace("-", " ") == text:
        return stem
    return f"{stem or 'region'}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"


def plain_name(text: str) -> str:
    """A file name that make can take: `text` with underscores for spaces, or else its `slug`."""
    return text.replace(" ", "_") if re.fullmatch(r"\w[\w .-]{0,49}", text) else slug(text)
