"""Any region's own data. Read `fit.py` first: it checks a series, binds a model and samples.

adaptive/        the model whose transmission follows the data
level/           how many infections stand behind each case
late_reports/    how complete the newest reports are
answer/          the lines, the figures and the page of `sihc fit`
batch/           many regions, their shared trend, and hub submissions
"""
