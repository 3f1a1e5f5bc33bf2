"""How complete are the newest reports? Read `hypotheses.py` first: it weighs all that is known.

The evidence is a file's earlier versions (`revisions.py`), or the shape of its counts (`shape.py`).
`pooling.py` fits each plausible hypothesis, and `nowcast.py` gives the final counts to expect.
"""
