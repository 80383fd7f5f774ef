# What the code is built for. The compiler is asked, since CMAKE_SYSTEM_PROCESSOR names the host
# when macOS or Visual Studio builds for another architecture.
include(CheckCXXSourceCompiles)
include(CheckCXXSourceRuns)

check_cxx_source_compiles([[
  #if !(defined(__x86_64__) || defined(_M_X64)) || defined(_M_ARM64EC)
  #error
  #endif
  int main() {}
]] UNLAPLACE_IS_X86_64)

# Whether the processor that builds has AVX2. A cross-build never takes it to.
function(unlaplace_check_for_avx2 result)
  if(NOT CMAKE_CROSSCOMPILING)
    set(CMAKE_REQUIRED_INCLUDES ${PROJECT_SOURCE_DIR}/cpp/bindings)
    check_cxx_source_runs([[
      #include "processor.hpp"
      int main() { return !processor_has_avx2(); }
    ]] ${result})
  endif()
endfunction()
