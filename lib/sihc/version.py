"""The release's number. CITATION.cff repeats it."""

__version__ = "0.4.0"
