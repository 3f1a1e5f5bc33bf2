# Notebooks in, tables and figures out. `make` lists the commands. Works with GNU Make 3.81.

.DEFAULT_GOAL := help
.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: help all paper study study-runs expected all-runs paper-runs other-runs paper-numbers all-numbers test region states backtest reliability validate realtime scores spatial lint lab bench notebooks clean FORCE
MAKEFLAGS += --no-print-directory

help: ## List these commands
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "  make %-12s %s\n", $$1, $$2}' Makefile
	@echo "  DATA=real fails if a download is missing. DATA=simulated does without any."
	@echo "  SEED=n gives make all, paper and study other random numbers."

# ---- Python: the conda environment of environment.yml if it is active, or else .venv ----

# Binder builds that environment under a name of its own, at NB_PYTHON_PREFIX.
BINDER := $(if $(NB_PYTHON_PREFIX),$(wildcard $(NB_PYTHON_PREFIX)/lib/python3*/site-packages/sihc-*))
ifneq ($(SIHC_CONDA)$(filter sihc,$(CONDA_DEFAULT_ENV))$(BINDER),)
PYTHON := python
INSTALLED :=
else
SYSTEM_PYTHON ?= python3
PYTHON := .venv/bin/python
INSTALLED := .venv/installed
endif

# pip would byte-compile on one core. We use them all, and, as pip does, pass over a file that fails.
.venv/installed: requirements.txt pyproject.toml
	@$(SYSTEM_PYTHON) lib/sihc/pipeline/check_python.py
	$(SYSTEM_PYTHON) -m venv .venv
	$(PYTHON) -m pip install --quiet --no-compile --only-binary :all: --requirement requirements.txt
	$(PYTHON) -m pip install --quiet --no-deps --editable .
	$(PYTHON) -m compileall -qq -j 0 .venv/lib lib $(wildcard extensions) || true
	@touch $@

export JUPYTER_PREFER_ENV_PATH := 1
# Notebooks and chains already fill the cores, where idle BLAS threads would only spin.
export OPENBLAS_NUM_THREADS ?= 1

# ---- Data: real when it can be had, or else simulated ----

ifneq ($(wildcard ../shared/data),)
export SIHC_DATA_MIRROR ?= $(CURDIR)/../shared/data
endif

VERIFIED := data/raw/VERIFIED
DATA ?= auto
ifeq ($(filter auto real simulated,$(DATA)),)
$(error DATA must be auto, real or simulated)
endif
MODE := $(if $(filter auto,$(DATA)),$(if $(wildcard $(VERIFIED)),real,auto),$(DATA))
export SIHC_DATA := $(MODE)

COLLECT = $(PYTHON) -m sihc.pipeline.mode && touch $(VERIFIED)
$(VERIFIED): lib/sihc/data/sources.toml | $(INSTALLED)
	@$(COLLECT)

ifeq ($(MODE),simulated)
BUILD := build/simulated
INPUTS := $(INSTALLED)
else
BUILD := build
INPUTS := $(INSTALLED) $(VERIFIED)
endif

# `make study` runs make again with this set, and the same graph then makes that study.
STUDY_FOLDER :=
ifneq ($(STUDY_FOLDER),)
BUILD := $(STUDY_FOLDER)
INPUTS := $(INSTALLED)
endif
RUN := $(BUILD)/notebooks

define simulated_notice
@printf '\n%s\n%s\n%s\n%s\n%s\n\n' \
    '########################################################################' \
    '#  SIMULATED DATA: this run did not use the real case counts.' \
    '#  Any results are under build/simulated/. The committed ones are untouched.' \
    '#  Skipped, as they need other downloads: $(or $(NEED_DOWNLOADS),none)' \
    '########################################################################'
endef

define skipped_notice
@printf '\n%s\n%s\n\n' '#  SKIPPED, for want of a download: $(skipped)' \
    '#  Their committed results are untouched. DATA=real fails instead.'
endef
closing_notice = $(if $(filter simulated,$(MODE)),$(simulated_notice),$(if $(skipped),$(skipped_notice)))

# ---- The seed. A file bears its name, so that another seed reruns the notebooks concerned. ----

SEED ?= 1
without = $(if $(1),$(call without,$(wordlist 2,10,$(1)),$(subst $(firstword $(1)),,$(2))),$(2))
ifneq ($(words $(value SEED))$(call without,0 1 2 3 4 5 6 7 8 9,$(value SEED)),1)
$(error SEED must be a whole number, 0 or more)
endif

SEED_FILE := $(RUN)/seed-$(SEED)
$(SEED_FILE):
	@mkdir -p $(RUN) && rm -f $(RUN)/seed-* && touch $@

# ---- The graph: each target is a notebook that papermill has run ----

# Each run leaves a .d file with the library files it imported and the results it wrote. So an
# edit to lib/ or extensions/, or a deleted figure, reruns exactly the notebooks concerned.
force_if_missing = $(if $(filter-out $(wildcard $(1)),$(1)),FORCE)
-include $(wildcard $(RUN)/*.d)
WARM = $(PYTHON) -m sihc.pipeline.warm
# Projections make and drop large arrays. glibc is to reuse that memory, and not ask for it afresh.
SERVE = MALLOC_MMAP_MAX_=0 MALLOC_TRIM_THRESHOLD_=500000000 $(WARM) serve
PAPERMILL = $(WARM) sihc.pipeline.run_notebook
FULL_AUDIT := chains=16
runs = $(patsubst %,$(RUN)/%.ipynb,$(1))

$(RUN)/%.ipynb: notebooks/%.ipynb $(INPUTS)
	@$(PAPERMILL) $< $@ $(if $(filter $*,$(SEEDED)),seed=$(SEED)) $(OF_STUDY)

$(RUN)/03_september_%.ipynb: notebooks/03_estimate.ipynb $(INPUTS)
	@$(PAPERMILL) $< $@ version=september state="$(subst _, ,$*)" seed=$(SEED)

$(RUN)/14_audit.ipynb: notebooks/14_audit.ipynb $(INPUTS)
	@$(PAPERMILL) $< $@ $(FULL_AUDIT) seed=$(SEED)

$(RUN)/03_may_%.ipynb: notebooks/03_estimate.ipynb $(INPUTS)
	@$(PAPERMILL) $< $@ version=may state="$(subst _, ,$*)" seed=$(SEED)

# Notebook 03 runs once for each state that the study's file lists.
fits_of = $(addprefix 03_$(1)_,$(shell sed -n 's/^regions = //p' lib/sihc/paper/$(1).toml | \
    sed 's/\([a-z]\) /\1_/g' | tr -d '[]",\r'))
FITS := $(call fits_of,september)
MAY_FITS := $(call fits_of,may)
RESULTS := 07_figure7 04_table1 05_figure5 06_figure6_table2

ifneq ($(STUDY_FOLDER),)
# Users' text is the first line of a file that plan_study wrote, so make and the shell never read it.
OF_STUDY = study="$$(head -n 1 $(RUN)/study.inputs)"
FITS := $(basename $(notdir $(wildcard $(RUN)/03_*.inputs)))
$(call runs,$(RESULTS)): $(RUN)/%.ipynb: $(RUN)/%.inputs
$(call runs,$(FITS)): $(RUN)/%.ipynb: notebooks/03_estimate.ipynb $(RUN)/%.inputs
	@$(PAPERMILL) $< $@ state="$$(head -n 1 $(RUN)/$*.inputs)" seed=$(SEED) $(OF_STUDY)
endif

FROM_FITS := $(RESULTS) 12_july_version 14_audit 15_real_reopenings 51_workplace_plans
FROM_MAY := 13_may_version 14_audit
# These check their numbers against data/processed/expected.csv.
PAPER_CHECKED := $(FITS) $(RESULTS)
CHECKED := $(PAPER_CHECKED) $(MAY_FITS) 14_audit 51_workplace_plans 50_workplace \
    15_real_reopenings 12_july_version 13_may_version
SEEDED := $(CHECKED) 30_adaptive_model
NEED_DOWNLOADS := 11_county_maps 14_audit 15_real_reopenings 21_all_states 30_adaptive_model \
    31_backtest 32_reliability 33_level 34_real_time 35_turning_points 36_after_reopening \
    38_fast_growth 40_county_network

$(call runs,$(FROM_FITS)): $(call runs,$(FITS))
$(call runs,$(FITS) $(MAY_FITS) 01_collect_data 10_background): $(wildcard lib/sihc/paper/*.toml)
$(call runs,$(FROM_MAY)): $(call runs,$(MAY_FITS))
$(call runs,14_audit): $(wildcard examples/models/*.py)
$(call runs,51_workplace_plans): examples/workplace.toml
$(call runs,$(SEEDED)): $(SEED_FILE)
$(call runs,08_report): $(call runs,$(PAPER_CHECKED)) notebooks/captions.toml \
    $(wildcard data/processed/expected.csv)

$(BUILD)/report.html: $(call runs,08_report) lib/sihc/pipeline/export.py lib/sihc/pipeline/page.html
	@$(WARM) sihc.pipeline.export $< $@

# make starts them in this order. The paper comes first, then the longest of the rest. One fit
# starts alone, since a second would only wait for it to compile.
PAPER := $(firstword $(FITS)) 01_collect_data 02_the_model $(PAPER_CHECKED)
OTHERS := 14_audit 51_workplace_plans 30_adaptive_model 11_county_maps \
    50_workplace 15_real_reopenings 12_july_version 13_may_version 10_background

# Before `all` and `test`, collect their notebooks' other files, and list those that must go without.
build/skipped-all: WANTED = $(OTHERS)
build/skipped-test: WANTED = $(NEED_DOWNLOADS)
build/skipped-all build/skipped-test: $(INPUTS) FORCE
	@mkdir -p build
	@$(if $(filter simulated,$(MODE)),echo $(NEED_DOWNLOADS), \
	    $(PYTHON) -m sihc_ext.downloads $(if $(filter real,$(DATA)),--strict) $(WANTED)) > $@
skipped = $(shell cat build/skipped-$@ 2>/dev/null)
SKIPPED :=

paper-runs: $(call runs,$(PAPER)) $(BUILD)/report.html
	@:
study-runs: $(BUILD)/report.html
	@echo && cat $(BUILD)/recommended_dates.md && echo && echo 'The report is $<'
other-runs: $(call runs,$(filter-out $(SKIPPED),$(OTHERS))) $(BUILD)/report.html
	@:
# The second make starts with every fit done, or it would pass over the long audit until last.
all-runs: $(call runs,$(PAPER) $(MAY_FITS))
	@$(MAKE) other-runs
paper-numbers: $(call runs,$(PAPER_CHECKED))
	@:
all-numbers: paper-numbers $(call runs,$(MAY_FITS))
	@$(MAKE) $(call runs,$(filter-out $(PAPER_CHECKED) $(MAY_FITS),$(CHECKED)))

# The end of a run, given the notebooks that checked their numbers.
ifeq ($(MODE),simulated)
verdict = @echo 'NO VERDICT: simulated data have no expected numbers. The report is $(BUILD)/report.html'
else
verdict = @$(PYTHON) -m sihc.pipeline.catalogue && $(PYTHON) -m sihc.pipeline.verdict $(RUN) $(1)
endif

# Every core works, unless JOBS or -j says otherwise. Bars would garble the notebooks' one line each.
JOBS ?= $(shell n=$$(getconf _NPROCESSORS_ONLN 2>/dev/null || echo 2); echo $$((n < 8 ? n : 8)))
SIDE_BY_SIDE = SIHC_NO_BARS=1 $(if $(findstring -j,$(MAKEFLAGS)),,-j$(JOBS))

# ---- Commands ----

ifeq ($(MODE),auto)
# Not known yet. Try for the real files, then start again with the answer.
all paper test: $(INSTALLED)
	@$(COLLECT) || true
	@if [ -f $(VERIFIED) ]; then $(MAKE) $@; else $(MAKE) $@ DATA=simulated; fi
else
all: build/skipped-all ## Regenerate every paper table and figure, and check the numbers
	@$(SERVE) $(MAKE) $(SIDE_BY_SIDE) all-runs SKIPPED="$(skipped)"
	$(closing_notice)
	$(call verdict,$(filter-out $(skipped),$(CHECKED)))

paper: $(INPUTS) ## The same for the final paper alone: notebooks 01 to 08
	@$(SERVE) $(MAKE) $(SIDE_BY_SIDE) paper-runs
	$(closing_notice)
	$(call verdict,$(PAPER_CHECKED))

# On simulated data, nbval compares only the cells whose output does not depend on the data.
# A spare worker keeps the cores busy while another waits for compiled code.
test: build/skipped-test ## Run pytest, and nbval on every notebook
	$(SERVE) $(PYTHON) -m pytest tests notebooks --nbval-kernel-name=sihc-warm-one-core \
	    -n $$(($(JOBS) > 1 ? $(JOBS) + 1 : 1)) --dist loadfile \
	    $(if $(filter simulated,$(MODE)),--nbval-lax,--nbval) \
	    $(patsubst %,--ignore=notebooks/%.ipynb,$(skipped))
	$(closing_notice)
endif

# The paper's notebooks are quick, so they get more seeds than the rest, and tighter tolerances.
ALL_SEEDS = $(shell seq 1001 1020)
PAPER_SEEDS = $(shell seq 1021 1050)
numbers_of = for seed in $(2); do echo "Seed $$seed"; SIHC_NUMBERS_ONLY=1 $(SERVE) $(MAKE) \
    $(SIDE_BY_SIDE) $(1) DATA=real SEED=$$seed RUN=build/expected/$$seed >/dev/null || exit; done

expected: $(INSTALLED) $(VERIFIED) ## Remake the numbers that a run must reproduce. It resumes.
	@$(PYTHON) -m sihc_ext.downloads --strict $(CHECKED) >/dev/null
	@+$(call numbers_of,all-numbers,$(ALL_SEEDS))
	@+$(call numbers_of,paper-numbers,$(PAPER_SEEDS))
	@$(PYTHON) -m sihc.pipeline.make_expected $(addprefix build/expected/,$(ALL_SEEDS) $(PAPER_SEEDS))

# Users' text reaches Python through the environment, so neither make nor the shell reads it.
REGION_SETTINGS := FILE REGION POPULATION MODEL INTERVENTION START END UNTIL REOPEN OPTIONS OUT
$(foreach name,$(REGION_SETTINGS) SCHEDULER STUDY,$(eval unexport $(name)) \
    $(eval export SIHC_MAKE_$(name) := $$(if $$(filter command,$$(origin $(name))),$$(value $(name)))))

PLAN_AND_RUN = folder=$$($(WARM) sihc.pipeline.plan_study) && \
    $(MAKE) $(SIDE_BY_SIDE) study-runs STUDY_FOLDER=$$folder
study: $(INSTALLED) ## The paper's analysis for other regions or assumptions: STUDY=FILE.toml
	@+$(SERVE) sh -c '$(subst ','\'',$(PLAN_AND_RUN))'

region: $(INSTALLED) ## Your own data as an HTML report: FILE=... REGION=... POPULATION=...
	@$(WARM) sihc_ext.make_region

states: $(INSTALLED) $(VERIFIED) ## Fit the 50 states and DC (SCHEDULER=address for Dask)
	@$(PAPERMILL) notebooks/21_all_states.ipynb $(RUN)/21_all_states.ipynb \
	    scope=all scheduler="$$SIHC_MAKE_SCHEDULER"

backtest: $(INSTALLED) $(VERIFIED) ## Score 4,692 forecasts of each model (SCHEDULER=address)
	@$(PAPERMILL) notebooks/31_backtest.ipynb $(RUN)/31_backtest.ipynb \
	    scope=all scheduler="$$SIHC_MAKE_SCHEDULER"

reliability: $(INSTALLED) $(VERIFIED) ## Score nowcasts, thinned series and the stated chances
	@$(PAPERMILL) notebooks/32_reliability.ipynb $(RUN)/32_reliability.ipynb scope=all

validate: $(INSTALLED) $(VERIFIED) ## Score the estimated level against surveys
	@$(PAPERMILL) notebooks/33_level.ipynb $(RUN)/33_level.ipynb scope=all

realtime: $(INSTALLED) $(VERIFIED) ## Score forecasts from the data as first published
	@$(PAPERMILL) notebooks/34_real_time.ipynb $(RUN)/34_real_time.ipynb scope=all

# Each study fills the cores, so they run in turn.
scores: $(INSTALLED) $(VERIFIED) ## Run every study, and write the scorecard. It resumes.
	@$(PAPERMILL) notebooks/35_turning_points.ipynb $(RUN)/35_turning_points.ipynb scope=all
	@$(PAPERMILL) notebooks/36_after_reopening.ipynb $(RUN)/36_after_reopening.ipynb scope=all
	@$(PAPERMILL) notebooks/38_fast_growth.ipynb $(RUN)/38_fast_growth.ipynb scope=all
	@$(PAPERMILL) notebooks/22_reproduction_number.ipynb $(RUN)/22_reproduction_number.ipynb scope=all
	@$(MAKE) -j1 reliability backtest validate realtime
	@$(PAPERMILL) notebooks/37_scorecard.ipynb $(RUN)/37_scorecard.ipynb

spatial: $(INSTALLED) $(VERIFIED) ## Fit and compare the county network models
	@$(PAPERMILL) notebooks/40_county_network.ipynb $(RUN)/40_county_network.ipynb scope=all

lint: $(INSTALLED) ## Run ruff on everything and mypy on lib/ and extensions/
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

lab: $(INSTALLED) ## Open the notebooks in JupyterLab
	$(PYTHON) -m jupyterlab --LabApp.default_url=/lab/tree/notebooks/README.md \
	    --LabApp.app_settings_dir=.jupyter

bench: $(INSTALLED) ## Measure the samplers against NumPyro
	$(PYTHON) -m pip install --quiet --constraint requirements.txt --editable '.[bench]'
	rm -rf build/bench-cache
	SIHC_CACHE=build/bench-cache $(PYTHON) benchmarks/samplers.py
	$(PYTHON) benchmarks/network.py
	$(PYTHON) benchmarks/workplace.py

notebooks: $(INSTALLED) $(VERIFIED) ## Refresh the outputs stored in notebooks/
	@SIHC_DATA=real $(SERVE) $(MAKE) $(SIDE_BY_SIDE) \
	    $(patsubst notebooks/%.ipynb,refresh-%,$(wildcard notebooks/*.ipynb))

refresh-%:
	@$(PAPERMILL) notebooks/$*.ipynb notebooks/$*.ipynb

clean: ## Remove build/ and the stored posteriors
	rm -rf build data/processed/posteriors
