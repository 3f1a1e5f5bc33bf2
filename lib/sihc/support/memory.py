"""The one setting of the garbage collector, for the processes that sihc starts itself."""

import gc

ALLOCATIONS = 200_000  # Between two collections. Python's default is 700.


def collect_garbage_seldom() -> None:
    """Imports and compilation make many objects and little garbage, so collecting only costs time."""
    gc.set_threshold(ALLOCATIONS)
