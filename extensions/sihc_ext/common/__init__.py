"""What several extensions share, and the paper does not need.

counts.py       negative binomial counts, with weekday effects
fading.py       how growth fades beyond the data, and how a reopening lifts it
scoring.py      the weighted interval score, and two baseline forecasts
jobs.py         many independent jobs, in parallel, with resuming
memory.py       the message for a computer that has run out of it
replacing.py    replace a folder's results all together, or not at all
options.py      options that are declared once, for Python and for the command line
"""
