"""The core: the samplers and their diagnostics. Raw draws are indexed [chain, draw, ...].

`gibbs.py` is the paper's Algorithms 1 to 3. For the default sampler, read `leapfrog.py` and then
`nuts.py`. `split_step.py` and `halved_step.py` are two refinements, which can be skipped.
"""
