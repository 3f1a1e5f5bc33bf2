"""All that goes beyond the paper. It imports `sihc`, which works without it.

stated/        the paper's model and any variant of it, in plain Python
reading/       any agency's file of counts, as a `CaseSeries`
region/        the adaptive model, the real level, late reports, the answer and batches
background/    the paper's figures of the economy and of the states' orders
network/       the counties of the authors' rejoinder
workplace/     the business of Miao et al.
evaluation/    forecasts and estimates, scored against what happened
common/        what several of those share

`cli.py` is the `sihc` command. `downloads.py` and `make_region.py` serve the Makefile.
"""
