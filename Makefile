# Every target but `formal` sets up .venv first. PYTHON must be 3.11 or newer.
PYTHON ?= python3
NEWEST ?= python3.14
BIN := .venv/bin
RUN := $(BIN)/lqdbounds
FIGURES := --out results/figures
RECORDS := finite-lqd finite-online simple-lqd simple-online
PORTS := 2 3 4 8 16 32 64 128 256 1024
FIELD := --policy follow-lqd --policy abm --policy occamy --policy "dynamic-thresholds(reserved=1)"
OTHERS := $(patsubst %,--policy %,complete-sharing complete-partitioning dynamic-thresholds harmonic profile)
TABLE := --policy lqd $(OTHERS) $(FIELD) --ports 2 --buffer 8 --ports 3 --buffer 9 --ports 4 --buffer 8 \
	--ports 8 --buffer 400 --ports 16 --buffer 1024 --ports 64 --buffer 4096 \
	--ports 256 --buffer 65536 --ports 1024 --buffer 262144
GUARANTEE := --policy profile --policy harmonic --policy dynamic-thresholds --buffer 65536 \
	$(patsubst %,--ports %,2 4 8 16 32 64 128 256)
SEARCH_SECONDS ?= 60
CAPTURE := configs/traces/incast.pcap --rate 1Gbps --out results/traffic

.DEFAULT_GOAL := reproduce
.PHONY: reproduce tables sweeps figures evidence policies worst-inputs records upper-certificate test test-slow test-newest test-install lint formal benchmarks

$(BIN)/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

reproduce: $(BIN)/.installed
	@$(MAKE) --no-print-directory --jobs 2 evidence policies tables sweeps figures
	@cat results/k300.md

tables: $(BIN)/.installed
	$(RUN) solve configs/k300.yaml --certificate results/certificates/k300.json
	$(RUN) solve configs/k30000.yaml --certificate results/certificates/k30000.json
	$(RUN) solve configs/sqrt2.yaml
	$(RUN) solve configs/burst.yaml
	$(RUN) solve configs/pulse.yaml
	$(RUN) simulate configs/k300000.yaml --out results
	$(RUN) theorems --out results
	$(RUN) sqrt2
	$(RUN) adversary configs/pulse.yaml --cycles 200 --no-trace

sweeps: $(BIN)/.installed
	$(RUN) sweep --k 300 --k 3000 --k 30000 --k 300000 --cycles 100 --out results/sweeps --name wide
	$(RUN) sweep --k 100 --k 300 --k 1000 --k 10000 --k 30000 --method lp --low 2.9 --high 3.8 \
		--points 10 --out results/sweeps --name peak

figures: $(BIN)/.installed
	$(RUN) draw dying --k 30000 $(FIGURES) --name dying-queues
	$(RUN) draw run --k 4 --buffer 6 --cycles 2 --ties newest $(FIGURES)
	$(RUN) draw run configs/traces/late-qd.csv --buffer 4 $(FIGURES)
	$(RUN) draw run configs/traces/comparison.csv --buffer 6 $(FIGURES)
	$(RUN) draw run configs/traces/two-periods.csv --buffer 4 $(FIGURES)
	$(RUN) draw run configs/sqrt2-small.yaml $(FIGURES)
	$(RUN) draw prices configs/traces/comparison.csv --buffer 6 $(FIGURES)
	$(RUN) draw harmonic $(FIGURES)
	$(RUN) draw lp configs/k300.yaml $(FIGURES)
	$(RUN) draw schedule configs/k300.yaml $(FIGURES)
	for name in $(RECORDS); do $(RUN) draw schedule configs/records/$$name.yaml $(FIGURES) || exit; done
	$(RUN) draw lp configs/records/simple-lqd.yaml $(FIGURES)
	$(RUN) draw lp configs/records/simple-online.yaml $(FIGURES)

# The shipped policies: their worst cases, from the stored inputs, and ordinary traffic.
policies: $(BIN)/.installed
	$(RUN) worst-case $(TABLE) --start configs/worst/table.json --evaluations 0
	$(RUN) worst-case $(GUARANTEE) --start configs/worst/guarantee.json --evaluations 0 \
		--out results/worst --name guarantee
	$(RUN) worst-case --policy lqd --ports 2 --buffer 8 --out results/worst --name lqd-2-8
	$(RUN) simulate $(CAPTURE) $(OTHERS) --buffer 60kB
	$(RUN) simulate $(CAPTURE) $(OTHERS) $(patsubst %,--buffer %kB,15 30 60 90 120 180 240)
	$(RUN) simulate configs/workloads/bursts.yaml --buffer 1MB --out results/traffic \
		$(patsubst %,--policy %,dynamic-thresholds abm occamy profile)

# Searches on from the stored worst inputs, and stores what it finds. No ratio falls.
worst-inputs: $(BIN)/.installed
	$(call search-on,table,$(TABLE))
	$(call search-on,guarantee,$(GUARANTEE))

search-on = $(RUN) worst-case $(2) --start configs/worst/$(1).json --seconds $(SEARCH_SECONDS) \
	--out build/worst --name $(1) && mv build/worst/$(1)-inputs.json configs/worst/$(1).json

# Checks the record certificates, and simulates their schedules.
evidence: $(BIN)/.installed
	$(RUN) records $(patsubst %,results/certificates/%.json,lqd online $(RECORDS)) --cycles 500
	$(RUN) records $(PORTS:%=results/certificates/ports/%.json) --cycles 200 --name ports
	$(RUN) adversary configs/records/finite-online.yaml --shrink-to 1e6 --cycles 2 --no-trace

# Rebuilds the record certificates, and those for N ports, from their configs.
records: $(BIN)/.installed
	for name in lqd online; do \
		$(RUN) theorems --objective $$name --certificate results/certificates/$$name.json || exit; \
	done
	for name in $(RECORDS); do \
		$(RUN) certify configs/records/$$name.yaml --objective $${name#*-} \
			$$(case $$name in finite-*) echo --gap 1e-6; esac) || exit; \
	done
	for ports in $(PORTS); do \
		$(RUN) certify configs/ports/$$ports.yaml --out results/certificates/ports || exit; \
	done

# Finds the certificate of Theorem G afresh with HiGHS, and writes it for Coq too.
upper-certificate: $(BIN)/.installed
	$(BIN)/python -c 'import lqdbounds; lqdbounds.certify_upper().save("results/certificates/upper.json")'
	$(BIN)/python formal/write_certificate.py

test: $(BIN)/.installed
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m 'not install and not slow'

# Other processes, Dask, the notebooks, the manual's examples, long searches, and further seeds.
test-slow: $(BIN)/.installed
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m slow

# The quick tests of rules, and the main job, on another Python: make test-newest NEWEST=python3.14
test-newest:
	$(NEWEST) -m venv .venv-newest
	.venv-newest/bin/python -m pip install --quiet --disable-pip-version-check --editable . \
		hypothesis psutil pytest pytest-xdist
	.venv-newest/bin/pytest --numprocesses 2 --dist loadfile -m 'not slow' \
		tests/simulation/test_*rule*.py tests/simulation/test_compiler.py tests/cli/test_solve.py

# Builds the wheel and installs it afresh, twice. It needs a package index.
test-install: $(BIN)/.installed
	$(BIN)/pytest --numprocesses 2 -m install

lint: $(BIN)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs Coq, and nothing else.
formal:
	@formal/check.sh

benchmarks: $(BIN)/.installed
	$(BIN)/python -m benchmarks
