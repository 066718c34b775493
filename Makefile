# Each target does its own set-up, in .venv. It needs Python 3.11 or later, make and a C compiler.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

NATIVE := $(wildcard c_kernels/*.[ch] device/core/*.[ch] device/drivers/*.[ch] host/cortexity/native/*.[ch])
BUILD_INPUTS := $(NATIVE) host/cortexity/native/build.py pyproject.toml setup.py
C_FILES = $(shell find c_kernels device host tests -name '*.[ch]' -o -name '*.cpp' -o -name '*.ino')
HOST_C = $(filter %.c,$(NATIVE)) $(wildcard tests/*/*.c device/examples/*.c)
C_FLAGS := -std=c99 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror \
	-Ic_kernels -Idevice/core -Idevice/drivers -Ihost/cortexity/native -Itests/support
TIDY := $(BIN)/clang-tidy --quiet
PORTS := device/ports

PACKAGES := build-essential cmake ngspice gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm
PACKAGES += chromium chromium-driver ccache clang git zsh
ifneq ($(shell uname -m),aarch64)
PACKAGES += gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
endif
AS_ROOT = $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: night demo install test test-install test-release toolchain packages lint lint-ports format bench null-studies clean

demo: install
	$(BIN)/cortexity demo

install: $(VENV)/built

test: $(VENV)/extra-test
	$(BIN)/python -m pytest -n auto --dist loadfile --maxprocesses 4 $(PYTEST_FLAGS)

# The manual as a site. A broken link, or an error in the example notebook, fails it.
.PHONY: docs
docs: $(VENV)/extra-docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env -c docs/site -d build/doctrees . build/docs
	@echo "Open build/docs/index.html"

# Installs from a wheel and from a git URL, into new environments. This takes `make toolchain`.
test-install: $(VENV)/extra-test $(VENV)/extra-toolchain
	$(BIN)/python -m pytest tests/install/check_installation.py

# Checks out the release from git's history, and runs its host and its firmware against today's.
test-release: $(VENV)/extra-test
	$(BIN)/python -m pytest tests/release/check_both_ways.py

# Compilers and emulators for every port, on Debian or Ubuntu.
toolchain: packages
	$(MAKE) $(VENV)/extra-toolchain

packages:
	$(AS_ROOT) apt-get update -qq
	$(AS_ROOT) env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y -qq --no-install-recommends $(APT_FLAGS) $(PACKAGES)

# What `emulate:pico` needs, apart from Node.js and `make toolchain`. It builds MicroPython, in two
# minutes, unless you have put the official .uf2 for RPI_PICO in $(PICO_TOOLS).
PICO_TOOLS := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/cortexity/pico
.PHONY: pico-emulator test-boards test-aarch64
pico-emulator: $(VENV)/extra-pico-emulator $(if $(wildcard $(PICO_TOOLS)/*.uf2),,$(PICO_TOOLS)/pico.bin)
	npm install --silent --prefix $(PICO_TOOLS) rp2040js@1.4.1

$(PICO_TOOLS)/pico.bin:
	$(MAKE) packages PACKAGES='cmake dpkg-dev gcc-arm-none-eabi libstdc++-arm-none-eabi-newlib'
	tests/emulated/build_micropython.sh $(PICO_TOOLS)

# The emulated Pico, every board against MicroPython 1.25, and a Cortex-M33 and a RISC-V.
test-boards: $(VENV)/extra-test+toolchain pico-emulator $(PICO_TOOLS)/pico.bin
	$(MAKE) packages PACKAGES='gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf qemu-user'
	MPY_DIR=$(PICO_TOOLS)/micropython $(BIN)/python -m pytest tests/emulated/check_*.py

# The whole package on Debian's Python for a Raspberry Pi, in QEMU.
test-aarch64:
	tests/emulated/on_aarch64.sh build/aarch64

lint: $(VENV)/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(C_FILES)
	$(CC) -fsyntax-only $(C_FLAGS) $(HOST_C)
	$(TIDY) $(HOST_C) -- $(C_FLAGS)
	$(TIDY) c_kernels/cx_neon.c -- $(C_FLAGS) --target=aarch64-none-elf -ffreestanding
	$(TIDY) device/examples/port.cpp -- -Ic_kernels -Idevice/core

# A build leaves the flags and the header that its sources need. This takes `make toolchain`.
lint-ports: $(VENV)/extra-lint $(VENV)/stubs
	for build in nrf51 'stm32f405 --store sd'; do chip=$${build%% *}; \
		$(BIN)/cortexity firmware build $$build -o build/lint/$$chip && \
		$(TIDY) -p build/lint/$$chip $(PORTS)/cortex_m/*.c $(PORTS)/$$chip/*.c \
			--extra-arg=-Werror || exit 1; \
	done
	$(BIN)/cortexity firmware build pico-w --store log --store-mb 1 -o build/lint/pico
	$(TIDY) -p build/lint/pico $(PORTS)/micropython/cx_*.c
	$(TIDY) $(PORTS)/micropython/runtime.c -- --target=armv6m-none-eabi -ffreestanding
	$(MAKE) -s -C tests/support/micropython lint TIDY='$(abspath $(BIN))/clang-tidy' \
		PYTHON='$(abspath $(BIN))/python' BUILD='$(abspath build/lint/interpreter)' \
		MPY_DIR="$$(sed -n 's/^-isystem//p' build/lint/pico/compile_flags.txt)"
	MYPYPATH=$(VENV)/stubs $(BIN)/mypy --config-file=$(PORTS)/micropython/mypy.ini \
		--custom-typeshed-dir=$(VENV)/stubs $(PORTS)/micropython/*.py build/lint/pico/main.py

format: $(VENV)/extra-lint
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(C_FILES)

bench: $(VENV)/extra-bench
	$(BIN)/cortexity bench $(if $(CORTEXITY_RECORDINGS),--input "$(CORTEXITY_RECORDINGS)/bonn" --rate 173.61)

# How often a study with no effect reports one. It takes about five minutes.
null-studies: $(VENV)/extra-test
	$(BIN)/python tests/benchmarks/null_studies.py

# Plants small bugs in the C, one at a time, for the conformance suite to catch. It takes minutes.
.PHONY: planted-bugs
planted-bugs: $(VENV)/extra-test
	$(BIN)/python tests/planted/plant.py

# A simulated night of faults, over a cable or with LINE=radio. SEED chooses another.
night: $(VENV)/extra-test
	PYTHONPATH=tests $(BIN)/python -m support.night --seed $(or $(SEED),1) --line $(or $(LINE),cable)

clean:
	rm -rf $(VENV) build host/*.egg-info host/cortexity/native/*.so

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV) || { echo "On Debian: sudo apt install python3-venv python3-dev" >&2; exit 1; }

$(VENV)/built: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

# Several at once, as in extra-lint+test, build the C only once.
COMMA := ,
$(VENV)/extra-%: $(VENV)/built
	$(BIN)/pip install --quiet --editable '.[$(subst +,$(COMMA),$*)]'
	touch $@ $(addprefix $(VENV)/extra-,$(subst +, ,$*))

# Apart from the rest, since they replace the standard library's types.
$(VENV)/stubs: | $(BIN)/pip
	$(BIN)/pip install --quiet --target $@ 'micropython-rp2-stubs==1.29.*'

# Coverage-guided runs of FUZZ_S seconds each. They need clang, and atheris from the fuzz extra.
FUZZ_S ?= 600
FUZZ_FLAGS = -max_total_time=$(FUZZ_S) -timeout=10 -artifact_prefix=build/fuzz/
.PHONY: fuzz fuzz-c fuzz-frames fuzz-cxr
fuzz: fuzz-c fuzz-frames fuzz-cxr

fuzz-frames fuzz-cxr: fuzz-%: $(VENV)/extra-fuzz
	PYTHONPATH=tests $(BIN)/python -m support.fuzzing $* build/fuzz/$* $(FUZZ_FLAGS)

fuzz-c: $(VENV)/extra-fuzz
	$(MAKE) packages PACKAGES='clang libclang-rt-dev'
	PYTHONPATH=tests $(BIN)/python -m support.fuzzing c build/fuzz/c
	clang -g -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -DWITH_LIBFUZZER \
		$(filter -I%,$(C_FLAGS)) tests/fuzz/decoders.c $(filter %.c,$(NATIVE)) -lm -o build/fuzz/decoders
	build/fuzz/decoders build/fuzz/c $(FUZZ_FLAGS)
