PYTHON ?= python3
VENV ?= .venv
INSTANCES ?= ../shared/instances
BIN := $(abspath $(VENV))/bin
SOURCES := pyproject.toml Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name '*.toml')

# PyO3's build script looks for an interpreter, and rebuilds when it finds another.
export PYO3_PYTHON := $(BIN)/python

# job-shop-lib pins an old OR-Tools and wants much else, but its classes need only NumPy.
INSTALL_JOB_SHOP_LIB := $(BIN)/pip install --quiet --no-deps job-shop-lib==1.7.2

.PHONY: demo test lint format docs bench

demo: $(VENV)/.built
	$(BIN)/titov solve examples/gearbox.csv --time-limit 1 --gantt -

test: $(VENV)/.dev
	cargo test --locked --package titov-core
	$(BIN)/pytest --numprocesses 2

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	cargo fmt --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest titov._native

format: $(VENV)/.dev
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	cargo fmt

docs: $(VENV)/.docs
	$(BIN)/mkdocs build --strict

bench: $(VENV)/.peers
	$(BIN)/python -m benchmarks $(INSTANCES) $(SUITES)

$(VENV)/.created:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check 'maturin>=1.9.4,<2'
	touch $@

$(VENV)/.built: $(VENV)/.created $(SOURCES)
	VIRTUAL_ENV=$(abspath $(VENV)) $(BIN)/maturin develop --release --locked --extras plot
	touch $@

$(VENV)/.dev: $(VENV)/.created $(SOURCES)
	VIRTUAL_ENV=$(abspath $(VENV)) $(BIN)/maturin develop --release --locked --extras dev,plot
	$(INSTALL_JOB_SHOP_LIB)
	touch $@ $(VENV)/.built

$(VENV)/.docs: $(VENV)/.created $(SOURCES)
	VIRTUAL_ENV=$(abspath $(VENV)) $(BIN)/maturin develop --release --locked --extras docs
	touch $@

# The second line has what job-shop-lib's dispatcher needs.
$(VENV)/.peers: $(VENV)/.built benchmarks/plain_rule/src/lib.rs
	$(BIN)/pip install --quiet ortools pyjobshop ./benchmarks/plain_rule
	$(BIN)/pip install --quiet gymnasium imageio networkx pyarrow simanneal
	$(INSTALL_JOB_SHOP_LIB)
	touch $@
