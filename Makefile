PYTHON ?= python3
WERROR ?= OFF
BIN := .venv/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check
# Many tests wait for real time to pass, so there are two workers to a core.
WORKERS := $(shell echo $$((2 * $$(getconf _NPROCESSORS_ONLN))))
PYTEST := $(BIN)/pytest -q -n $(WORKERS) --maxprocesses 16 --dist worksteal
PACKAGES := api cli client codec common lab media netem server web
CORE := $(shell find codec/core -name '*.cpp' -o -name '*.hpp')
ALL_CPP := $(CORE) $(shell find tests -name '*.cpp' -o -name '*.hpp')
# An editable install lists its modules, so a new file in a folder calls for a new install.
MODULES := $(shell find $(PACKAGES) -name '*.py')

# Release 0.1.0, which today's code must still talk to.
RELEASE := c0a2a3f

.PHONY: bench demo test test-slow test-release test-aarch64-wheel lint format stubs install clean

demo: install
	$(BIN)/mendcast demo $(SOURCE)

test: install .venv/extra-test
	$(PYTEST) -m "not slow"

test-slow: install .venv/extra-test
	$(PYTEST) -m slow

test-release: install .venv/extra-test build/release/bin/mendcast
	$(BIN)/pytest -q -n 2 tests/against_release.py

build/release/bin/mendcast: tools/install-release | install
	tools/install-release $(BIN)/python $(RELEASE) build/release

test-aarch64-wheel: install
	tools/check-aarch64-wheel $(BIN)/python

bench: install .venv/extra-test
	$(BIN)/python benchmarks/run_all.py $(if $(CLIPS),--clips "$(CLIPS)") $(BENCH)

lint: install .venv/extra-test .venv/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/basedpyright
	$(BIN)/clang-format --dry-run --Werror $(ALL_CPP)

format: .venv/extra-lint
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format --quiet .
	$(BIN)/clang-format -i $(ALL_CPP)

stubs: install .venv/extra-lint
	$(BIN)/python -m nanobind.stubgen --quiet -m mendcast.codec._core -o codec/_core.pyi
	$(BIN)/ruff check --fix-only --quiet codec/_core.pyi
	$(BIN)/ruff format --quiet codec/_core.pyi

install: .venv/installed

include tests/core/core.mk

clean:
	rm -rf .venv build

.venv/tools:
	@sh tools/check-prerequisites "$(PYTHON)" "$(CXX)"
	$(PYTHON) -m venv .venv
	$(PIP) install scikit-build-core nanobind cmake ninja
	@touch $@

.venv/installed: .venv/tools pyproject.toml CMakeLists.txt $(CORE) $(MODULES)
	@echo "Building mendcast (a few minutes the first time)"
	@PATH="$(CURDIR)/$(BIN):$$PATH" $(PIP) install --no-build-isolation --editable . \
		--config-settings=build-dir=build/python \
		--config-settings=cmake.define.MENDCAST_WERROR=$(WERROR)
	@touch $@

.venv/extra-%: pyproject.toml | .venv/tools
	$(BIN)/python tools/list-extra $* > $@.txt
	$(PIP) install --requirement $@.txt
	@touch $@
