# `make demo` and `make test` need only Python and a C++17 compiler. The rest goes into .venv.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PIP := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check
SOURCES := pyproject.toml CMakeLists.txt \
	$(shell find cmake cpp/bindings cpp/include cpp/src python -type f ! -name '*.pyc')
export PATH := $(BIN):$(PATH)

# Prints the requirements that pyproject.toml lists at the given keys.
requirements = "$(BIN)/python" -c \
	"import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))$(1), sep='\n')"

.PHONY: demo test test-best test-baseline install lint test-cpp clean
.PRECIOUS: .venv/%.extra

# The demo builds only for this processor, which halves the wait.
demo: .venv/for-here.installed
	"$(BIN)/unlaplace" demo
	@echo 'To use the command yourself:  source .venv/bin/activate'

# The second run, beside the first, takes the build without AVX2. Packaging does not depend on that choice.
test: install .venv/test.extra
	@$(MAKE) --no-print-directory -j2 test-best test-baseline

test-best:
	"$(BIN)/python" -m pytest

test-baseline:
	@mkdir -p build
	UNLAPLACE_BASELINE=1 "$(BIN)/python" -m pytest --ignore tests/packaging -p no:cacheprovider \
		> build/baseline.log || { cat build/baseline.log; false; }
	@tail -n 1 build/baseline.log

install: .venv/portable.installed

lint: install .venv/lint.extra
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	find cpp tests -name '*.?pp' -exec "$(BIN)/clang-format" --dry-run --Werror {} +

# The C++ tests, under the address and undefined-behaviour sanitizers.
test-cpp: .venv/tools
	"$(BIN)/cmake" -S cpp/tests/parent -B build/sanitized -G Ninja -DPython_EXECUTABLE="$(BIN)/python" \
		-DUNLAPLACE_TESTS=ON -DUNLAPLACE_AVX2=OFF -DUNLAPLACE_WERROR=ON -DCMAKE_BUILD_TYPE=Sanitized \
		-DCMAKE_CXX_FLAGS="-Og -fsanitize=address,undefined -fno-sanitize-recover=all"
	"$(BIN)/cmake" --build build/sanitized
	"$(BIN)/ctest" --test-dir build/sanitized -j2 --output-on-failure --no-tests=error

clean:
	rm -rf .venv build

.venv/tools: pyproject.toml
	$(PYTHON) -m venv .venv
	@$(call requirements,['build-system']['requires']) > $@.txt
	$(PIP) -r $@.txt cmake ninja
	@touch $@

.venv/%.extra: .venv/tools
	@$(call requirements,['project']['optional-dependencies']['$*']) > $@.txt
	$(PIP) -r $@.txt
	@touch $@

# The build folder is kept, so after an edit only what changed is compiled.
.venv/%.installed: .venv/tools $(SOURCES)
	@echo 'Building unlaplace. The first time takes a few minutes.'
	@rm -f .venv/*.installed
	$(PIP) --no-build-isolation --config-settings=build-dir=build/python \
		--config-settings=cmake.define.UNLAPLACE_THIS_PROCESSOR=$(if $(filter for-here,$*),ON,OFF) .
	@touch $@
