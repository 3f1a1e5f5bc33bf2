# Notebooks in, tables and figures out. `make` lists the commands. Works with GNU Make 3.81.

.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: help all paper audit study region test lint lab clean FORCE
MAKEFLAGS += --no-print-directory

help: ## List these commands
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "  make %-12s %s\n", $$1, $$2}' $(MAKEFILE_LIST)
	@echo "  DATA=real fails if a download is missing. DATA=simulated does without any."
	@echo "  SEED=n gives make all, paper, audit and study other random numbers."

# ---- Python: the conda environment of environment.yml if it is active (as on Binder), or .venv ----

BINDER := $(if $(NB_PYTHON_PREFIX),$(wildcard $(NB_PYTHON_PREFIX)/lib/python3*/site-packages/sihc-*))
CONDA := $(SIHC_CONDA)$(filter sihc,$(CONDA_DEFAULT_ENV))$(BINDER)
SYSTEM_PYTHON ?= python3
PYTHON := $(if $(CONDA),python,.venv/bin/python)
INSTALLED := $(if $(CONDA),,.venv/installed)

.venv/installed: requirements.txt pyproject.toml
	@$(SYSTEM_PYTHON) check_python.py
	$(SYSTEM_PYTHON) -m venv .venv
	$(PYTHON) -m pip install --quiet --no-compile --only-binary :all: --requirement requirements.txt
	$(PYTHON) -m pip install --quiet --no-deps --editable .
	$(PYTHON) -m compileall -qq -j 0 .venv/lib || true
	@touch $@

# ---- Settings ----

DATA ?= auto
SEED := 1
JOBS ?= $(shell n=$$(getconf _NPROCESSORS_ONLN 2>/dev/null || echo 2); echo $$((n < 8 ? n : 8)))
# Users' text reaches Python through the environment, so neither make nor the shell reads it.
TEXTS := SEED STUDY SCHEDULER FILE REGION POPULATION MODEL INTERVENTION START END UNTIL REOPEN OPTIONS OUT
$(foreach name,$(TEXTS),$(eval unexport $(name)) \
    $(eval export SIHC_MAKE_$(name) := $$(if $$(filter command file,$$(origin $(name))),$$(value $(name)))))

export JUPYTER_PREFER_ENV_PATH := 1
# Notebooks and chains already fill the cores, where idle BLAS threads would only spin.
export OPENBLAS_NUM_THREADS ?= 1
export SIHC_DATA_MIRROR ?= $(if $(wildcard ../shared/data),$(CURDIR)/../shared/data)

# ---- Data: real when it can be had, or else simulated ----

$(if $(filter auto real simulated,$(DATA)),,$(error DATA must be auto, real or simulated))
VERIFIED := data/raw/VERIFIED
export SIHC_DATA := $(if $(filter auto,$(DATA)),$(if $(wildcard $(VERIFIED)),real,auto),$(DATA))
SIMULATED := $(filter simulated,$(SIHC_DATA))
BUILD := build$(if $(SIMULATED),/simulated)
INPUTS := $(INSTALLED) $(if $(SIMULATED),,$(VERIFIED))

COLLECT = $(PYTHON) -m sihc_paper.data && touch $(VERIFIED)
$(VERIFIED): notebooks/sihc_paper/sources.toml | $(INSTALLED)
	@$(COLLECT)

# ---- The notebooks. papermill runs each into $(RUN), and 03 once for each state. ----

FITS := $(addprefix 03_september_,New_York New_Jersey Connecticut California)
RESULTS := 07_figure7 04_table1 05_figure5 06_figure6_table2
PAPER := 01_collect_data 02_the_model $(FITS) $(RESULTS) 08_report
MAY_FITS := $(addprefix 03_may_,New_York New_Jersey California)
OTHER_FIGURES := 11_county_maps 50_workplace 12_july_version $(MAY_FITS) 13_may_version 10_background
AUDIT := 14_audit 51_workplace_plans 30_adaptive_model 15_real_reopenings
NEED_DOWNLOADS := 11_county_maps 14_audit 15_real_reopenings 16_test_a_study 21_all_states 23_published_models \
    30_adaptive_model 31_backtest 32_reliability 33_level 34_real_time 35_turning_points 36_after_reopening 38_fast_growth 40_county_network

RUN := $(BUILD)/notebooks
runs = $(patsubst %,$(RUN)/%.ipynb,$(1))
PAPERMILL = $(PYTHON) -m papermill --engine sockets --cwd notebooks --log-level ERROR
PUBLISH = echo Running $(basename $(@F)) && SIHC_NUMBERS="$$PWD/$(@:.ipynb=.csv)" $(PAPERMILL) $< $@ \
    --no-progress-bar -p publish True -p seed "$$SIHC_MAKE_SEED"

# When in doubt, rerun: after any edit to the code, another seed, or the loss of a committed result.
SOURCES := $(INPUTS) $(RUN)/seed $(wildcard examples/models/*.py examples/workplace.toml) \
    $(shell find lib notebooks/sihc_paper $(wildcard extensions) -name '*.py' -o -name published.csv) \
    $(if $(shell git ls-files --deleted figures data/processed 2>/dev/null),FORCE)

$(RUN)/seed: FORCE
	@case "$$SIHC_MAKE_SEED" in ''|*[!0-9]*) echo 'SEED must be a whole number, 0 or more' >&2; exit 1;; esac
	@mkdir -p $(RUN) && echo "$$SIHC_MAKE_SEED" | cmp -s - $@ || echo "$$SIHC_MAKE_SEED" > $@
$(RUN)/%.ipynb: notebooks/%.ipynb $(SOURCES)
	@$(PUBLISH)
$(RUN)/03_september_%.ipynb: notebooks/03_estimate.ipynb $(SOURCES)
	@$(PUBLISH) -r version september -r state "$(subst _, ,$*)"
$(RUN)/03_may_%.ipynb: notebooks/03_estimate.ipynb $(SOURCES)
	@$(PUBLISH) -r version may -r state "$(subst _, ,$*)"
$(RUN)/14_audit.ipynb: notebooks/14_audit.ipynb $(SOURCES)
	@$(PUBLISH) -p chains 16
$(BUILD)/report.html: $(call runs,08_report) notebooks/sihc_paper/report/page.html
	@$(PYTHON) -m sihc_paper.report.export $< $@

$(call runs,$(FITS)): $(call runs,01_collect_data)
$(call runs,$(RESULTS) 12_july_version 14_audit 15_real_reopenings 51_workplace_plans): $(call runs,$(FITS))
$(call runs,13_may_version 14_audit): $(call runs,$(MAY_FITS))
$(call runs,08_report): $(call runs,$(RESULTS)) notebooks/captions.toml $(wildcard data/processed/expected.csv)

# ---- Commands ----

paper: NOTEBOOKS = $(PAPER)
all: NOTEBOOKS = $(PAPER) $(OTHER_FIGURES)
audit: NOTEBOOKS = $(AUDIT)
test: NOTEBOOKS = $(NEED_DOWNLOADS)

# Collect the files that a command's notebooks need beyond the paper's, and list those that go without.
build/skipped-%: $(INPUTS) FORCE
	@mkdir -p build && $(if $(SIMULATED),echo $(filter $(NEED_DOWNLOADS),$(NOTEBOOKS)), \
	    $(PYTHON) -m sihc_ext.downloads $(if $(filter real,$(DATA)),--strict) $(NOTEBOOKS)) > $@
SKIPPED = $(shell cat build/skipped-$@ 2>/dev/null)
NOTICE = @$(if $(SIMULATED),printf '\n#### SIMULATED DATA: not the real counts. Any results are under $(BUILD)/.\n';) \
    $(if $(SKIPPED),printf '\n#### SKIPPED for want of a download: $(SKIPPED). DATA=real fails instead.\n';) true
SIDE_BY_SIDE = $(MAKE) $(if $(findstring -j,$(MAKEFLAGS)),,-j$(JOBS)) SIHC_NO_BARS=1

define run_and_judge
@+$(SIDE_BY_SIDE) --silent $(call runs,$(filter-out $(SKIPPED),$(NOTEBOOKS))) $(1)
$(NOTICE)
@$(PYTHON) -m sihc_paper.check.verdict $(RUN) $(filter-out $(SKIPPED),$(NOTEBOOKS))
endef

ifeq ($(SIHC_DATA),auto)
# Not known yet. Try for the real files, then start again with the answer.
all paper audit test: $(INSTALLED)
	@if $(COLLECT); then $(MAKE) $@; else $(MAKE) $@ DATA=simulated; fi
else
all: build/skipped-all ## Regenerate every paper table and figure, and check the numbers
	$(call run_and_judge,$(BUILD)/report.html)
paper: $(INPUTS) ## The same for the final paper alone: notebooks 01 to 08
	$(call run_and_judge,$(BUILD)/report.html)
audit: build/skipped-audit ## Test the paper's conclusions: notebooks 14, 15, 30 and 51
	$(call run_and_judge)
test: build/skipped-test ## Run pytest, and nbval on every notebook
	$(PYTHON) -m pytest tests notebooks -n $$(($(JOBS) > 1 ? $(JOBS) + 1 : 1)) --dist loadfile --nbval-current-env \
	    $(if $(SIMULATED),--nbval-lax,--nbval) $(SKIPPED:%=--ignore=notebooks/%.ipynb)
	$(NOTICE)
endif

study: $(INSTALLED) ## The paper's analysis for other regions or assumptions: STUDY=FILE.toml
	@$(PYTHON) -m sihc_ext.study.make $(JOBS)
region: $(INSTALLED) ## Your own data as an HTML report: FILE=... REGION=... POPULATION=...
	@$(PYTHON) -m sihc_ext.make_region
lab: $(INSTALLED) ## Open the notebooks in JupyterLab
	$(PYTHON) -m jupyterlab --LabApp.default_url=/lab/tree/notebooks/README.md --LabApp.app_settings_dir=.jupyter
lint: $(INSTALLED) ## Run ruff on everything, and mypy on the packages
	$(PYTHON) -m ruff check . && $(PYTHON) -m ruff format --check . && $(PYTHON) -m mypy
clean: ## Remove build/ and the stored posteriors
	rm -rf build data/interim data/processed/posteriors

-include extensions/long_jobs.mk
