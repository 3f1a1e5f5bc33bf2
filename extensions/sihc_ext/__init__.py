"""All that goes beyond the paper. It imports `sihc` and `sihc_paper`, which work without it.

series/        a user's counts, and what is doubtful in them
reading/       any agency's file of counts, as a `CaseSeries`
stated/        the paper's model and any variant of it, in plain Python
study/         the paper's analysis for a user's regions and assumptions
audit/         how far the paper's conclusions hold
region/        the adaptive model, the real level, late reports, the answer and batches
rt/            R(t) for any disease
background/    the paper's figures of the economy and of the states' orders
network/       the counties of the authors' rejoinder
workplace/     the business of Miao et al.
evaluation/    forecasts and estimates, scored against what happened
common/        what several of those share

`cli.py` is the `sihc` command. `downloads.py`, `make_region.py` and `upkeep/` serve the Makefile.
"""
