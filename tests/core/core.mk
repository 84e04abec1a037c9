# Checks of the C++ core that need more than a C++ compiler. The top Makefile includes this file.
CLANG ?= clang++
FUZZ_SECONDS ?= 30
FUZZ_SEED ?= 1
CMAKE := PATH="$(CURDIR)/$(BIN):$$PATH" cmake
CONFIGURE := $(CMAKE) -S tests/core -G Ninja --log-level=WARNING
SANITIZED := build/sanitized
CROSSED := build/aarch64

.PHONY: test-sanitized test-aarch64 fuzz sanitized-build

sanitized-build: .venv/tools
	$(CONFIGURE) -B $(SANITIZED) -DCMAKE_CXX_COMPILER=$(CLANG) \
		-DMENDCAST_SANITIZE=ON -DMENDCAST_FUZZ=ON
	$(CMAKE) --build $(SANITIZED)

test-sanitized: sanitized-build
	$(BIN)/ctest --test-dir $(SANITIZED) --output-on-failure

test-aarch64: .venv/tools
	$(CONFIGURE) -B $(CROSSED) -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
		-DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_EXE_LINKER_FLAGS=-static \
		-DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64 -DMENDCAST_WERROR=$(WERROR)
	$(CMAKE) --build $(CROSSED)
	$(BIN)/ctest --test-dir $(CROSSED) --output-on-failure

fuzz: sanitized-build install .venv/extra-test
	PYTHONPATH=tests $(BIN)/python tests/core/fuzz_seeds.py $(SANITIZED)/corpus
	$(SANITIZED)/decoder_fuzzer $(SANITIZED)/corpus -seed=$(FUZZ_SEED) -max_len=3000 -timeout=20 \
		-max_total_time=$(FUZZ_SECONDS) -artifact_prefix=$(SANITIZED)/ -verbosity=0 \
		-print_final_stats=1
