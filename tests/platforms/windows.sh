#!/usr/bin/env bash
# `make test-windows`: cross-builds the wheel with zig, and tests it in a Windows Python under Wine.
# Arguments go to pytest. All that it makes is kept in build/windows, for the next run.
set -euo pipefail

for program in wine micromamba; do
  command -v $program > /dev/null && continue
  echo "$program is missing. This needs Wine (on Debian: apt-get install wine wine64)," \
    "and micromamba, which fetches a Windows Python from conda-forge." >&2
  exit 1
done

folder=$PWD/build/windows
# Wine's folder links to the whole file system, so it must not lie where a source archive is gathered.
WINEPREFIX=$(mktemp -d)
trap 'wineserver -k || true; rm -rf "$WINEPREFIX"' EXIT
export WINEPREFIX WINEDEBUG=-all
# Microsoft's C library, which comes with that Python; and no debugger, for which a crash would wait.
export WINEDLLOVERRIDES="ucrtbase=n,b;winedbg.exe=d"

# Under Wine, Python starts only if its three streams are pipes.
windows() { true | wine "$@" 2>&1 | cat; }
windows_python() { windows "$folder/venv/Scripts/python.exe" "$@"; }

if [ ! -e "$folder/ready" ]; then
  micromamba create --quiet --yes --prefix "$folder/python" --platform win-64 \
    --override-channels --channel conda-forge python=3.11
  python -m ziglang cc -target x86_64-windows-gnu -shared tests/platforms/random_bytes.c \
    -o "$folder/python/bcryptprimitives.dll"
  windows "$folder/python/python.exe" -m venv "$folder/venv"
  touch "$folder/ready"
fi

suffix=.cp311-win_amd64.pyd
definitions=(
  CMAKE_TOOLCHAIN_FILE="$PWD/tests/platforms/zig.cmake" ZIG_TARGET=x86_64-windows-gnu
  CMAKE_CXX_FLAGS=-DMS_WIN64 UNLAPLACE_WERROR=ON
  Python_INCLUDE_DIR="$folder/python/include" Python_LIBRARY="$folder/python/libs/python311.lib"
  PYBIND11_USE_CROSSCOMPILING=ON PYTHON_MODULE_EXTENSION=$suffix
  PYTHON_IS_DEBUG=OFF PYTHON_MODULE_DEBUG_POSTFIX=
)
rm -rf "$folder/wheel"
_PYTHON_HOST_PLATFORM=win-amd64 SETUPTOOLS_EXT_SUFFIX=$suffix \
  python -m pip wheel --quiet --no-deps --no-build-isolation --wheel-dir "$folder/wheel" \
  -Cbuild-dir="$folder/core" -Cwheel.tags=cp311-cp311-win_amd64 \
  "${definitions[@]/#/-Ccmake.define.}" .

wheel=$(echo build/windows/wheel/*.whl)
install=(-m pip install --quiet --disable-pip-version-check --no-warn-script-location --no-compile)
windows_python "${install[@]}" --force-reinstall --no-deps "$wheel"
windows_python "${install[@]}" "$wheel[test]"

# No compiler with the wheel's C++ library runs under Wine. So the programs that the packaging tests
# compile against the installed wheel are built out here.
config=$(dirname "$(find "$folder/venv" -name 'unlaplace[-C]*onfig.cmake')")
for source in cpp/example tests/packaging/agreement; do
  programs=$folder/programs/$(basename $source)
  cmake -S $source -B "$programs" -G Ninja --toolchain "$PWD/tests/platforms/zig.cmake" \
    -DZIG_TARGET=x86_64-windows-gnu -DCMAKE_BUILD_TYPE=Release -Dunlaplace_DIR="$config"
  cmake --build "$programs"
done

export UNLAPLACE_PROGRAMS=Z:$folder/programs
[ -z "${UNLAPLACE_DATA:-}" ] || export UNLAPLACE_DATA=Z:$(realpath "$UNLAPLACE_DATA")
windows_python -m pytest -n 2 --dist worksteal "$@"
