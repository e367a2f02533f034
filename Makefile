PYTHON ?= python3
JOBS ?= 2
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book test browser fork snapshots benchmarks lowest

# Only a plain `jupyter-book build .` leaves .buildinfo, and agebook replaces no files but its own.
book: $(READY)
	test ! -e _build/html/.buildinfo || rm -r _build/html
	$(BIN)/agebook build

test: export OPENBLAS_NUM_THREADS = 1
test: export OMP_NUM_THREADS = 1
test: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/agebook reproduce
	$(BIN)/pytest -n $(JOBS) --dist worksteal
	$(BIN)/python -m tests.snapshots --check -n $(JOBS)

# Opens the pages that `make book` built. Needs Chromium on PATH, or in $$CHROMIUM.
browser: $(READY)
	$(BIN)/pytest tests/browser/test_pages.py

# Points a copy of the book at a minimal stock, builds it, and tests it.
fork: export OPENBLAS_NUM_THREADS = 1
fork: $(READY)
	$(BIN)/python -m tests.forked

snapshots: $(READY)
	$(BIN)/python -m tests.snapshots

# Before a release: the main job, on the lowest versions that pyproject.toml allows. Needs the network.
lowest: $(READY)
	$(BIN)/python -m tests.installs lowest

benchmarks: $(READY)
	$(BIN)/python benchmarks/growth_speed.py
	$(BIN)/python benchmarks/key_speed.py
	$(BIN)/python benchmarks/study_speed.py $(BASS) $(BASELINE)
	$(BIN)/python benchmarks/cluster_tests.py $(BASS)
	$(BIN)/python -m benchmarks.trust.limits
	$(BIN)/python -m benchmarks.trust.growth
	$(BIN)/python -m benchmarks.trust.mortality
	$(BIN)/python -m benchmarks.trust.hindcast
	$(BIN)/python -m benchmarks.trust.real
	$(BIN)/python -m benchmarks.trust.random_studies --set clean --draws 200 --seed 2027 --save
	$(BIN)/python -m benchmarks.trust.random_studies --set tuned --draws 30 --seed 2027 --save
	$(BIN)/python -m benchmarks.trust.random_studies --set held_out --draws 30 --seed 2027 --save
	$(BIN)/python benchmarks/mutants.py --seed 3 --count 50

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("agebook needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	test -x $(BIN)/uv || $(BIN)/python -m pip install --quiet -c constraints.txt uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e '.[dev]'
	touch $@
