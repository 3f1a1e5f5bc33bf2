"""R(t) by the renewal equation, for any generation time, dated by infection.

Read `density.py` first, which states the model. `model.py` binds it to a series, `timing.py` reads
the generation time and the delay, and `imports/` the imported cases. `estimate.py` and `answer.py`
are what users call and get.
"""
