PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
READY := .venv/.ready
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile -q

.PHONY: all papers install docs test test-slow test-cluster test-versions lint benchmark monte-carlo

all: $(READY)
	@$(BIN)/tiebout run --cores $(CORES)

# Downloads 28 MB of public data, once. After that, make keeps those studies too.
papers: $(READY)
	@$(BIN)/tiebout run king_county,epple_sieg,epple_romer_sieg,sieg_smith_banzhaf_walsh,kuminoff,bishop_timmins --cores $(CORES)

install: $(READY)

# The manual, in site/. A warning or a broken link fails the build.
docs: .venv/.docs
	$(BIN)/python docs/generated_pages.py
	$(BIN)/sphinx-build -q -E -W --keep-going -d .venv/doctrees docs site
	rm -rf jupyter_execute
	@echo "The manual is site/index.html"

test: lint
	$(PYTEST) -m 'not slow'

# The tests that start whole runs or simulate many cities, and the papers' studies in full. Needs pdflatex, with booktabs.
test-slow: $(READY)
	$(PYTEST) -m slow
	$(BIN)/pytest -q tests/papers/study_checks.py

# Needs root, and Debian's slurm-wlm, munge and iproute2.
test-cluster: $(READY)
	unshare --net --mount bash tests/cluster/one_node_slurm.sh $(BIN)/pytest -q tests/cluster/slurm_checks.py

# A wheel with the newest dependencies on the newest Python here, and with the oldest that pyproject.toml allows.
test-versions: $(READY)
	$(BIN)/python tests/other_versions.py newest
	$(BIN)/python tests/other_versions.py floors

monte-carlo: $(READY)
	@$(BIN)/tiebout run designs_monte_carlo,hedonic_monte_carlo,logit_monte_carlo,vertical_monte_carlo,voting_monte_carlo,horizontal_monte_carlo \
		--cores $(CORES) --scale paper --results results/monte_carlo
	$(BIN)/python benchmarks/verdicts.py 40
	$(BIN)/python benchmarks/few_sites.py
	$(BIN)/python benchmarks/anchored_chain.py
	$(BIN)/python benchmarks/anchor_on_logit.py 10
	$(BIN)/python benchmarks/project_benefits.py
	$(BIN)/python benchmarks/voting_households.py 40
	$(BIN)/python benchmarks/draws_as_households.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint

benchmark: $(READY)
	for file in benchmarks/bench_*.py; do $(BIN)/python $$file || exit 1; done
	$(BIN)/python benchmarks/growth.py

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tiebout needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -r envs/requirements.txt
	$(BIN)/pip install -q --no-deps -e .
	$(BIN)/python -m compileall -q scripts workflow
	touch $@

.venv/.docs: $(READY) envs/docs.txt
	$(BIN)/pip install -q -c envs/requirements.txt -r envs/docs.txt
	touch $@
