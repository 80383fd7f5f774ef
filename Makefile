# `make demo` and `make test` need only Python and a C++17 compiler. The rest goes into .venv.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PIP := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check
PYTEST := "$(BIN)/python" -m pytest -n 2 --dist worksteal
INSTALLED := $(firstword $(wildcard .venv/*.installed) .venv/for-here.installed)
SOURCES := pyproject.toml CMakeLists.txt \
	$(shell find cmake cpp/bindings cpp/include cpp/src python -type f ! -name '*.pyc')
export PATH := $(BIN):$(PATH)

# Prints the requirements that pyproject.toml lists at the given keys.
requirements = "$(BIN)/python" -c \
	"import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))$(1), sep='\n')"

.PHONY: demo test test-portable test-oldest install lint test-cpp test-threads clean
.PRECIOUS: .venv/%.extra

# The demo builds only for this processor, which halves the wait.
demo: .venv/for-here.installed
	"$(BIN)/unlaplace" demo
	@echo 'To use the command yourself:  source .venv/bin/activate'

test: $(INSTALLED) .venv/test.extra
	$(PYTEST)

# The package as `pip install .` builds it. `make test` has covered its build for this processor.
test-portable: install .venv/test.extra
	UNLAPLACE_BASELINE=1 $(PYTEST) --ignore tests/packaging
	$(PYTEST) tests/packaging tests/paper/test_harmonic.py

# With the oldest release of each library that pyproject.toml allows. It needs Python 3.11.
test-oldest: .venv/tools
	rm -rf build/oldest && $(PYTHON) -m venv build/oldest
	"$(BIN)/python" -m pip wheel --quiet --no-deps --no-build-isolation --wheel-dir build/oldest \
		--config-settings=build-dir=build/python \
		--config-settings=cmake.define.UNLAPLACE_THIS_PROCESSOR=ON .
	{ $(call requirements,['project']['dependencies']); \
		$(foreach extra,dask frames images photons,$(call requirements,['project']['optional-dependencies']['$(extra)']);) } \
		| sed 's/>=/==/' > build/oldest/pins.txt
	$(call requirements,['project']['optional-dependencies']['test']) >> build/oldest/pins.txt
	build/oldest/bin/python -m pip install --quiet -r build/oldest/pins.txt build/oldest/*.whl
	build/oldest/bin/python -m pytest -n 2 --dist worksteal --ignore tests/packaging

install: .venv/portable.installed

lint: $(INSTALLED) .venv/lint.extra
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	find cpp tests -name '*.?pp' -exec "$(BIN)/clang-format" --dry-run --Werror {} +

# Configures the C++ tests in build/$(1), with these flags.
sanitized = "$(BIN)/cmake" -S cpp/tests/parent -B build/$(1) -G Ninja -DPython_EXECUTABLE="$(BIN)/python" \
	-DUNLAPLACE_TESTS=ON -DUNLAPLACE_AVX2=OFF -DUNLAPLACE_WERROR=ON -DCMAKE_BUILD_TYPE=Sanitized \
	-DCMAKE_CXX_FLAGS="-Og $(2)"

test-cpp: .venv/tools
	$(call sanitized,address,-fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all)
	"$(BIN)/cmake" --build build/address
	"$(BIN)/ctest" --test-dir build/address -j2 --output-on-failure --no-tests=error

# Without address randomisation, which the sanitizer cannot bear on recent kernels.
test-threads: .venv/tools
	$(call sanitized,thread,-fsanitize=thread)
	"$(BIN)/cmake" --build build/thread --target test_threads
	$$(setarch -R true 2>/dev/null && echo setarch -R) build/thread/unlaplace/test_threads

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
