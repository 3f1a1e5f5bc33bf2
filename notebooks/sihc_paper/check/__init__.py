"""Did a run reproduce what it should? Read `numbers.py`, then `expected.py` and `verdict.py`."""
