"""The one setting of the garbage collector, and what to say when memory runs out."""

import gc

ALLOCATIONS = 200_000  # Between two collections. Python's default is 700.
OUT_OF_MEMORY = (
    "The computer ran out of memory. Close other programs, or cut the file to the regions and "
    "columns that you need. In a fit, fewer --draws or --weeks, or an earlier --until, need less."
)


def collect_garbage_seldom() -> None:
    """Imports and compilation make many objects and little garbage, so collecting only costs time."""
    gc.set_threshold(ALLOCATIONS)
