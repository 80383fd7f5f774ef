# `make demo` and `make test` need only Python and a C++17 compiler. The rest goes into .venv.
# Their recipes suit cmd.exe as well as a POSIX shell, which the other targets need.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(CURDIR)/.venv/Scripts
ACTIVATE := .venv\Scripts\activate
else
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
ACTIVATE := source .venv/bin/activate
export PATH := $(BIN):$(PATH)
endif
PIP := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check
PYTEST := "$(BIN)/python" -m pytest -n 2 --dist worksteal
INSTALLED := $(firstword $(wildcard .venv/portable.installed) .venv/for-here.installed)
within = $(foreach entry,$(wildcard $(addsuffix /*,$(1))),$(entry) $(call within,$(entry)))
SOURCES := pyproject.toml CMakeLists.txt \
	$(filter-out %.pyc %/__pycache__,$(call within,cmake cpp/bindings cpp/include cpp/src python))

# Prints the requirements that pyproject.toml lists at the given keys.
requirements = "$(BIN)/python" -c \
	"import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))$(1), sep='\n')"

.PHONY: demo test test-portable test-oldest test-windows test-arm install tunable lint test-cpp \
	test-threads clean
.PRECIOUS: .venv/%.extra

# The demo builds only for this processor, which halves the wait.
demo: .venv/for-here.installed
	"$(BIN)/unlaplace" demo
	@echo To use the command yourself: $(ACTIVATE)

test: $(INSTALLED) .venv/test.extra
	$(PYTEST)

# The package as `pip install .` builds it, on what stands in for another machine: neither the core
# nor NumPy uses wide vectors, and NumPy's last bits are moved. Each SEED moves them differently.
SEED ?= 1
vector_paths = import numpy; print(*numpy.show_config('dicts')['SIMD Extensions'].get('found', []))
test-portable: install .venv/test.extra
	UNLAPLACE_BASELINE=1 NPY_DISABLE_CPU_FEATURES="$$("$(BIN)/python" -c "$(vector_paths)")" \
		$(PYTEST) --last-bits $(SEED) --ignore tests/packaging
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

# Each of these two scripts says what it needs installed. TESTS are arguments for pytest.
test-windows: $(INSTALLED) .venv/cross.extra
	tests/platforms/windows.sh $(TESTS)

test-arm: .venv/cross.extra
	tests/platforms/arm.sh

install: .venv/portable.installed

# For bench/tune.py.
tunable: .venv/tunable.installed

lint: $(INSTALLED) .venv/lint.extra
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	find cpp tests bench -name '*.?pp' -o -name '*.[ch]' | xargs "$(BIN)/clang-format" --dry-run --Werror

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
	$(call sanitized,thread,-fsanitize=thread) -DBUILD_SHARED_LIBS=OFF
	"$(BIN)/cmake" --build build/thread --target test_threads test_cancel unlaplace
	$$(setarch -R true 2>/dev/null && echo setarch -R) "$(BIN)/ctest" --test-dir build/thread -j2 \
		--output-on-failure --no-tests=error -R "threads|cancel|install"

clean:
	rm -rf .venv build

.venv/tools: pyproject.toml
	$(PYTHON) -m venv .venv
	@$(call requirements,['build-system']['requires']) > $@.txt
	$(PIP) -r $@.txt cmake ninja
	@echo made > $@

.venv/%.extra: .venv/tools
	@$(call requirements,['project']['optional-dependencies']['$*']) > $@.txt
	$(PIP) -r $@.txt
	@echo made > $@

# The build folder is kept, so after an edit only what changed is compiled.
.venv/%.installed: .venv/tools $(SOURCES)
	@echo Building unlaplace. The first time takes a few minutes.
	@"$(BIN)/python" -c "import glob, os; list(map(os.remove, glob.glob('.venv/*.installed')))"
	$(PIP) --no-build-isolation --config-settings=build-dir=build/$(if $(filter tunable,$*),$*,python) \
		--config-settings=cmake.define.UNLAPLACE_THIS_PROCESSOR=$(if $(filter portable,$*),OFF,ON) \
		--config-settings=cmake.define.UNLAPLACE_TUNING=$(if $(filter tunable,$*),ON,OFF) .
	@echo made > $@
