# Each target does its own set-up, in .venv. It needs Python 3.11 or later, make and a C compiler.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

NATIVE := $(wildcard c_kernels/*.[ch] device/core/*.[ch] device/drivers/*.[ch] host/cortexity/native/*.[ch])
BUILD_INPUTS := $(NATIVE) host/cortexity/native/build.py pyproject.toml setup.py
C_FILES = $(shell find c_kernels device host tests -name '*.[ch]')
HOST_C = $(filter %.c,$(NATIVE)) $(wildcard tests/*/*.c)
C_FLAGS := -std=c99 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror \
	-Ic_kernels -Idevice/core -Idevice/drivers -Itests/support

.PHONY: demo install test lint format bench clean

demo: install
	$(BIN)/cortexity demo

install: $(VENV)/built

test: $(VENV)/extra-test
	$(BIN)/python -m pytest

lint: $(VENV)/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(C_FILES)
	$(CC) -fsyntax-only $(C_FLAGS) $(HOST_C)
	$(BIN)/clang-tidy --quiet $(HOST_C) -- $(C_FLAGS)
	$(BIN)/clang-tidy --quiet c_kernels/cx_neon.c -- $(C_FLAGS) --target=aarch64-none-elf -ffreestanding

format: $(VENV)/extra-lint
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(C_FILES)

bench: $(VENV)/extra-bench
	$(BIN)/python tests/benchmarks/against_antropy.py "$(CORTEXITY_RECORDINGS)/bonn"

clean:
	rm -rf $(VENV) build host/*.egg-info host/cortexity/native/*.so

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV) || { echo "On Debian: sudo apt install python3-venv python3-dev" >&2; exit 1; }

$(VENV)/built: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/extra-%: $(VENV)/built
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
