PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := .venv/ready
STUBS := .venv/stubs
EMULATOR := .venv/emulator
SHUFFLING := $(if $(SHUFFLE),--random-order-bucket=global --random-order-seed=$(SHUFFLE))

.PHONY: help demo flash test lint types bench gallery fuzz soak check-outside clean

demo: $(EMULATOR) ## Flash a virtual Pico, stream to it, and draw what its strips show
	$(BIN)/python tools/scripts/demo.py

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-14s %s\n", $$1, $$2}' Makefile

flash: $(READY) ## Install a configuration on a Pico: make flash CONFIG=strips.toml
	$(if $(CONFIG),,$(error Name a configuration, as in: make flash CONFIG=boards/ready/p1806.toml))
	$(BIN)/pixelwire flash -- "$$CONFIG"

test: $(EMULATOR) ## Run the tests; with SHUFFLE=123, in an order that this seed picks
	$(BIN)/python -m pytest -n 2 --dist worksteal $(SHUFFLING)

lint: $(READY) ## Check the code's style
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: $(READY) $(STUBS) ## Check the types, on the PC and in the firmware
	$(BIN)/mypy
	$(BIN)/mypy --config-file .ci/mypy-firmware.ini

bench: $(EMULATOR) ## Measure every figure in docs/performance.md; or a sequence, with FSEQ=show.fseq
	$(BIN)/python tools/scripts/bench.py $(if $(FSEQ),"$$FSEQ")

gallery: $(READY) ## Draw the pictures of the patterns again
	$(BIN)/python tools/scripts/gallery.py

fuzz: $(EMULATOR) ## Run the tests with many new random cases, and every chip in every test; SEED=123 repeats a run
	PIXELWIRE_LONG=1 PIXELWIRE_SEED=$(or $(SEED),$$(date +%s)) $(BIN)/python -m pytest -n 2 --dist worksteal

soak: $(EMULATOR) ## Send 20,000 frames, with faults
	$(BIN)/python tools/scripts/soak.py

check-outside: $(EMULATOR) ## Run the tests that need Chromium, Mosquitto, nginx, sigrok-cli, root, PyPI or git's history
	$(BIN)/python -m pytest -n 2 --dist worksteal $(SHUFFLING) host_tests/outside/*.py

clean: ## Remove the environment, and anything built
	rm -rf .venv build dist

$(EMULATOR): $(wildcard tools/scripts/faster_emulator.*) | $(READY)
	$(BIN)/python tools/scripts/faster_emulator.py
	touch $@

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pixelwire needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

# Kept apart, since they would shadow CPython's own modules.
$(STUBS): | $(READY)
	$(BIN)/python -m pip install --quiet --target $@ 'micropython-rp2-rpi-pico-stubs==1.29.*'
