PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
HEADLINES := hazard.azema_decomposition hazard.martingale_hazard recovery.frmv

.PHONY: demo test test-slow lint

demo: $(INSTALLED)
	$(BIN)/symcalc show $(HEADLINES)
	$(BIN)/symcalc export recovery.frmv_bond -o build/pricing.py
	$(BIN)/symcalc latex $(HEADLINES) -o build/appendix.tex
	@cd build && ../$(BIN)/python -c "import pricing; \
	print('Five-year bond, r = 3%, intensity 2%, 40% of market value recovered:', \
	pricing.frmv_bond(r=0.03, gamma=0.02, delta=0.4, t=0, T=5))"

test: $(INSTALLED)-test
	$(BIN)/python -m pytest -n auto

test-slow: $(INSTALLED)-test
	$(BIN)/python -m pytest -n auto -m slow

lint: $(INSTALLED)-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed')"
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	@touch $@

$(INSTALLED)-%: $(INSTALLED)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[$*]"
	@touch $@
