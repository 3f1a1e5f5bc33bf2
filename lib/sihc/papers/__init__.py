"""Each paper's settings and printed numbers, as data."""
