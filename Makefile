PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: site installed lint test test-spark corpus chromium generate bench bench-site clean

site: installed
	$(BIN)/wemi build -o build/site

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

# pip compiles what it installs, but not an editable package; without this, each start may pay for it.
installed: $(VENV)/.installed
	@$(BIN)/python -m compileall -q src

# One stamp for each optional extra of pyproject.toml.
$(VENV)/.extra-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@

lint: $(VENV)/.extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test: installed lint
	$(BIN)/pytest -q -n auto

# Every test in the folder: some need the extra but no Java, and `make test` skips those without it.
test-spark: $(VENV)/.extra-test $(VENV)/.extra-spark
	.ci/java
	$(BIN)/pytest -q -m '' tests/spark

# The sssom toolkit brings pytest and rdflib plugins with it, so it gets an environment of its own.
$(VENV)/.sssom: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv $(VENV)/sssom
	$(VENV)/sssom/bin/pip install --quiet --editable '.[sssom]'
	touch $@

$(VENV)/.web-servers: .ci/web-servers | $(BIN)/python
	.ci/web-servers $(VENV)/web-servers
	touch $@

corpus: export WEMI_WEB_SERVERS = $(abspath $(VENV))/web-servers
corpus: $(VENV)/.web-servers
corpus: export WEMI_SSSOM = $(abspath $(VENV))/sssom/bin/sssom
corpus: $(VENV)/.sssom
corpus: chromium $(VENV)/.extra-browser
corpus: $(VENV)/.extra-test
	@test -d "$(CORPUS)" || { echo "usage: make corpus CORPUS=DIR" >&2; exit 2; }
	WEMI_CORPUS="$(abspath $(CORPUS))" $(BIN)/pytest -q -n auto -m corpus

chromium:
	.ci/chromium

# A peer for the benchmark alone, kept apart from our own dependencies.
$(VENV)/.ontospy: | $(BIN)/python
	$(PYTHON) -m venv $(VENV)/ontospy
	$(VENV)/ontospy/bin/pip install --quiet ontospy==2.7
	touch $@

bench-site: installed $(VENV)/.ontospy
	@test -f "$(VOCABULARY)" || { echo "usage: make bench-site VOCABULARY=frbrer.ttl" >&2; exit 2; }
	$(BIN)/python scripts/bench_site.py "$(VOCABULARY)" --ontospy $(VENV)/ontospy/bin/ontospy

generate: installed
	$(BIN)/python scripts/generate_mappings.py
	$(BIN)/python scripts/generate_isbdm.py
	$(BIN)/python scripts/generate_shapes.py
	$(BIN)/python scripts/generate_catalogues.py
	$(BIN)/python scripts/generate_contexts.py

$(VENV)/.peers: scripts/bench/peers.txt | $(BIN)/python
	$(PYTHON) -m venv $(VENV)/peers
	$(VENV)/peers/bin/pip install --quiet --requirement $<
	touch $@

# BENCH="--help" lists the options.
bench: installed $(VENV)/.peers
	$(BIN)/python -m scripts.bench --peers $(VENV)/peers/bin/python $(BENCH)

clean:
	rm -rf build
