// Whether the build for AVX2 can run here.
#pragma once

#if defined(_MSC_VER) && defined(_M_X64) && !defined(_M_ARM64EC)
#include <intrin.h>

inline bool processor_has_avx2() {
  int basic[4], extended[4];
  __cpuid(basic, 1);
  __cpuidex(extended, 7, 0);
  constexpr int needed = 1 << 12 | 1 << 27 | 1 << 28;  // FMA, XGETBV and AVX
  // The system must also save the wide registers.
  return (basic[2] & needed) == needed && (_xgetbv(0) & 6) == 6 && (extended[1] & 1 << 5);
}
#elif defined(__x86_64__)
inline bool processor_has_avx2() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}
#else
inline bool processor_has_avx2() { return false; }
#endif
