# The Makefile's commands that go beyond the paper: the long studies, and the upkeep of committed files.

LONG := states backtest reliability validate realtime scores spatial
.PHONY: $(LONG) expected notebooks bench

# Each of these fills the cores, and resumes if it is interrupted.
states: NOTEBOOKS = 21_all_states ## Fit the 50 states and DC (SCHEDULER=address for Dask)
backtest: NOTEBOOKS = 31_backtest ## Score 4,692 forecasts of each model (SCHEDULER=address)
reliability: NOTEBOOKS = 32_reliability ## Score nowcasts, thinned series and the stated chances
validate: NOTEBOOKS = 33_level ## Score the level against surveys
realtime: NOTEBOOKS = 34_real_time ## Score forecasts from the data as first published
spatial: NOTEBOOKS = 40_county_network ## Fit and compare the county network models
scores: ## Run every study, and write the scorecard
scores: NOTEBOOKS = 22_reproduction_number 31_backtest 32_reliability 33_level 34_real_time \
    35_turning_points 36_after_reopening 38_fast_growth 37_scorecard
$(LONG): $(INSTALLED) $(VERIFIED)
	@mkdir -p $(RUN) $(foreach name,$(NOTEBOOKS),&& $(PAPERMILL) notebooks/$(name).ipynb $(RUN)/$(name).ipynb \
	    -p publish True -r scope all -r scheduler "$$SIHC_MAKE_SCHEDULER")

# The paper's notebooks are quick, so they get more seeds than the rest, and tighter tolerances.
CHECKED := $(RESULTS) 12_july_version 13_may_version 14_audit 15_real_reopenings 50_workplace 51_workplace_plans
numbers_of = for seed in $$(seq $(2)); do echo "Seed $$seed"; SIHC_NUMBERS_ONLY=1 $(SIDE_BY_SIDE) DATA=real \
    SEED=$$seed RUN=build/expected/$$seed $(1:%=build/expected/$$seed/%.ipynb) >/dev/null || exit; done
expected: $(INSTALLED) $(VERIFIED) ## Remake the numbers that a run must reproduce. It resumes.
	@$(PYTHON) -m sihc_ext.downloads --strict $(CHECKED) >/dev/null
	@+$(call numbers_of,$(CHECKED),1001 1020)
	@+$(call numbers_of,$(RESULTS),1021 1050)
	@$(PYTHON) -m sihc_ext.upkeep.make_expected $(addprefix build/expected/,$(shell seq 1001 1050))

notebooks: $(INSTALLED) $(VERIFIED) ## Refresh the outputs stored in notebooks/, and the lists of results
	@$(PYTHON) -m sihc_ext.upkeep.listings
	@+$(SIDE_BY_SIDE) DATA=real $(patsubst notebooks/%.ipynb,refresh-%,$(wildcard notebooks/*.ipynb))
refresh-%:
	@mkdir -p build/refreshed && $(PAPERMILL) --no-progress-bar notebooks/$*.ipynb build/refreshed/$*.ipynb
	@$(PYTHON) -m sihc_ext.upkeep.tidy build/refreshed/$*.ipynb notebooks/$*.ipynb && echo Refreshed $*

bench: $(INSTALLED) ## Measure the samplers against NumPyro
	$(PYTHON) -m pip install --quiet --constraint requirements.txt --editable '.[bench]'
	rm -rf build/bench-cache
	SIHC_CACHE=build/bench-cache $(PYTHON) benchmarks/samplers.py
	$(PYTHON) benchmarks/stated_models.py
	$(PYTHON) benchmarks/network.py
	$(PYTHON) benchmarks/workplace.py
