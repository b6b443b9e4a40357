# A thin front for CMake and Ninja. Each target first installs the Debian packages that it lacks.
#
#   make              builds build/bin/kl1c and build/bin/mgtp
#   make run          counts the words of Debian's licence texts on two nodes
#   make test         runs every test; TESTS=regex picks some
#   make bench        times the benchmarks; KLIC=path/to/klic adds KLIC, PROGRAMS="sweep tak" picks, OUTSIDE= adds
#   make compare      times C++ and Erlang, start-up, memory, growth and nodes; takes KLIC=, OUTSIDE= and TABLES=
#   make papers       redraws the papers' experiments in build/papers; takes KLIC= and TABLES=
#   make prover       times mgtp beside clingo; TPTP_PROBLEMS=folder adds those problems, beside E
#   make outside-tests  runs the programs in OUTSIDE=folder on both back ends; takes NODES= and KLIC=
#   make install      installs under PREFIX, which is /usr/local
#   make package      makes a Debian package in build/
#   make check-release  tries that package and FetchContent, and tests the builds without LLVM and MPI
#   make lint         checks layout and runs the static analysers
#   make fuzz         fuzzes the reader for FUZZ_SECONDS
#   make clean        removes the build folder

BUILD ?= build
JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=
FUZZ_SECONDS ?= 600
PREFIX ?= /usr/local

KL1C := $(BUILD)/bin/kl1c
CONFIGURE := cmake -S . -G Ninja --log-level=WARNING
CLANG := -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19
WITH_KLIC := $(if $(KLIC),--klic "$(KLIC)")

# Some of the names in that folder are links to the others.
LICENCES = $(sort $(shell find /usr/share/common-licenses -type f))

.PHONY: all run test bench compare soak papers prover outside-tests klic-tests install package check-release lint fuzz clean
.NOTPARALLEL:

all:
	@scripts/install-packages build
	@test -f $(BUILD)/build.ninja -a -z "$(CMAKE_FLAGS)" || $(CONFIGURE) -B $(BUILD) -DKL1_TESTS=OFF $(CMAKE_FLAGS)
	@cmake --build $(BUILD) -j $(JOBS) --target kl1c mgtp

run: all
	$(KL1C) run -p 2 examples/wordcount.kl1 -- $(LICENCES)

test:
	@scripts/install-packages build test
	@$(CONFIGURE) -B $(BUILD) -DKL1_TESTS=ON $(CMAKE_FLAGS)
	@cmake --build $(BUILD) -j $(JOBS) $(if $(TARGETS),--target $(TARGETS))
	@ctest --test-dir $(BUILD) -j $(JOBS) --output-on-failure --no-tests=error $(if $(TESTS),-R '$(TESTS)')

bench: all
	@scripts/install-packages bench
	@PYTHONPATH=tests python3 -m measure.bench.run --kl1c $(KL1C) $(WITH_KLIC) \
	  $(if $(OUTSIDE),--outside "$(OUTSIDE)") $(PROGRAMS)

compare: all
	@test -z "$(KLIC_SOURCE)" || { echo "KLIC_SOURCE= is now OUTSIDE=folder: see tests/README.md" >&2; exit 2; }
	@scripts/install-packages bench peers
	@PYTHONPATH=tests python3 -m measure.bench.compare --kl1c $(KL1C) $(WITH_KLIC) \
	  $(if $(OUTSIDE),--outside "$(OUTSIDE)") $(TABLES)

soak: all
	@scripts/install-packages test
	@PYTHONPATH=tests python3 -m measure.soak.run --kl1c $(KL1C) $(if $(MINUTES),--minutes "$(MINUTES)")

papers: all
	@scripts/install-packages bench papers
	@cmake --build $(BUILD) -j $(JOBS) --target paper_models
	@PYTHONPATH=tests python3 -m measure.papers.run --kl1c $(KL1C) $(WITH_KLIC) --output $(BUILD)/papers $(TABLES)

prover: all
	@scripts/install-packages bench provers
	@PYTHONPATH=tests python3 -m measure.bench.prover --mgtp $(BUILD)/bin/mgtp \
	  $(if $(TPTP_PROBLEMS),--tptp "$(TPTP_PROBLEMS)") $(TABLES)

outside-tests: all
	@test -n "$(OUTSIDE)" || { echo "Name a folder of programs: make outside-tests OUTSIDE=folder" >&2; exit 2; }
	@scripts/install-packages test
	@KL1C=$(KL1C) python3 tests/run_folder.py $(WITH_KLIC) $(if $(NODES),--nodes "$(NODES)") "$(OUTSIDE)"

klic-tests:
	@echo "This is now make outside-tests OUTSIDE=folder: see tests/README.md" >&2; exit 2

install: all
	cmake --install $(BUILD) --prefix "$(PREFIX)"

package: all
	@scripts/install-packages package
	@rm -f $(BUILD)/kl1_*.deb
	cd $(BUILD) && cpack

check-release: package
	scripts/check-release $(BUILD)/kl1_*.deb $(JOBS)
	$(MAKE) test BUILD=$(BUILD)/plain CMAKE_FLAGS="-DKL1_JIT=OFF -DKL1_MPI=OFF"

# clang-tidy reads Clang's own command lines, so this also reports Clang's warnings.
lint:
	@scripts/install-packages build test clang lint
	@$(CONFIGURE) -B $(BUILD)/lint $(CLANG) -DCMAKE_BUILD_TYPE=Debug -DCMAKE_UNITY_BUILD=ON \
	  -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
	@scripts/lint $(BUILD)/lint $(JOBS)

fuzz:
	@scripts/install-packages build test clang
	@$(CONFIGURE) -B $(BUILD)/fuzz $(CLANG) -DKL1_JIT=OFF -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG=-O1 \
	  -DKL1_SANITIZE=address,undefined,fuzzer-no-link
	@cmake --build $(BUILD)/fuzz -j $(JOBS) --target reader_fuzzer
	@mkdir -p $(BUILD)/fuzz/corpus
	$(BUILD)/fuzz/bin/reader_fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=10 \
	  -artifact_prefix=$(BUILD)/fuzz/ $(BUILD)/fuzz/corpus tests/programs

clean:
	rm -rf $(BUILD)
