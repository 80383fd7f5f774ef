// Whether the build for AVX2 can run here. The processor is asked directly, since not every
// toolchain for Windows has the library behind __builtin_cpu_supports.
#pragma once

#if (defined(__x86_64__) || defined(_M_X64)) && !defined(_M_ARM64EC)
#include <array>

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>

inline std::array<int, 4> processor_leaf(int leaf) {
  std::array<int, 4> registers;
  __cpuidex(registers.data(), leaf, 0);
  return registers;
}

inline unsigned saved_registers() { return unsigned(_xgetbv(0)); }
#else
#include <cpuid.h>

inline std::array<int, 4> processor_leaf(int leaf) {
  std::array<int, 4> registers;
  __cpuid_count(leaf, 0, registers[0], registers[1], registers[2], registers[3]);
  return registers;
}

inline unsigned saved_registers() {
  unsigned low, high;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}
#endif

inline bool processor_has_avx2() {
  constexpr int needed = 1 << 12 | 1 << 27 | 1 << 28;  // FMA, XGETBV and AVX
  constexpr int avx2 = 1 << 5;
  // The system must also save the wide registers.
  return (processor_leaf(1)[2] & needed) == needed && (saved_registers() & 6) == 6 &&
         (processor_leaf(7)[1] & avx2);
}
#else
inline bool processor_has_avx2() { return false; }
#endif
