PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := .venv/ready
STUBS := .venv/stubs

.PHONY: demo test lint types bench gallery fuzz soak check-outside clean

demo: $(READY)
	$(BIN)/python tools/scripts/demo.py

test: $(READY)
	$(BIN)/python -m pytest -n 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: $(READY) $(STUBS)
	$(BIN)/mypy
	$(BIN)/mypy --config-file .ci/mypy-firmware.ini

bench: $(READY)
	$(BIN)/python tools/scripts/bench.py

gallery: $(READY)
	$(BIN)/python tools/scripts/gallery.py

# The same tests, with many more random cases and every chip in every test.
fuzz: $(READY)
	PIXELWIRE_LONG=1 $(BIN)/python -m pytest -n 2 --dist worksteal

soak: $(READY)
	$(BIN)/python tools/scripts/soak.py

check-outside: $(READY)
	$(BIN)/python -m pytest -n 2 host_tests/outside/*.py

clean:
	rm -rf .venv build dist

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pixelwire needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

# Kept apart, since they would shadow CPython's own modules.
$(STUBS): | $(READY)
	$(BIN)/python -m pip install --quiet --target $@ 'micropython-rp2-rpi-pico-stubs==1.29.*'
