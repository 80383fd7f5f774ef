#!/usr/bin/env bash
# `make test-arm`: the C++ tests on aarch64 Linux under QEMU, and a link of them for macOS.
set -euo pipefail

for program in aarch64-linux-gnu-g++ qemu-aarch64-static; do
  command -v $program > /dev/null && continue
  echo "$program is missing. On Debian: apt-get install g++-aarch64-linux-gnu qemu-user-static" >&2
  exit 1
done

build() {
  cmake -S . -B "build/$1" -G Ninja -DPython_EXECUTABLE="$(command -v python)" \
    -DUNLAPLACE_TESTS=ON -DUNLAPLACE_WERROR=ON "${@:2}"
  cmake --build "build/$1"
}

build aarch64 -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
  -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc \
  -DCMAKE_CROSSCOMPILING_EMULATOR="qemu-aarch64-static;-L;/usr/aarch64-linux-gnu"
ctest --test-dir build/aarch64 -j2 --output-on-failure --no-tests=error

build macos --toolchain "$PWD/tests/platforms/zig.cmake" -DZIG_TARGET=aarch64-macos
