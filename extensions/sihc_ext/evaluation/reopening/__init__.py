"""What followed the real reopenings. `events.py` finds them.

`aftermath.py` describes what the counts then did, and `forecasts.py` scores our scenario on them.
"""
