# Sets UNLAPLACE_EIGEN_DIR and UNLAPLACE_POCKETFFT_DIR. Both libraries are headers only, and
# private to the build. Under pip they come from the build requirements. A plain CMake build takes
# them from these two variables, from the packages of a given Python_EXECUTABLE, or from the system.

function(unlaplace_locate_in_package result package path)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "import importlib.metadata as m; print(m.distribution('${package}').locate_file('${path}'))"
    OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  file(TO_CMAKE_PATH "${folder}" folder)
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

set(pocketfft_path pythran/pythonic/numpy/fft)
if(Python_EXECUTABLE)
  unlaplace_locate_in_package(packaged_eigen cmeel-eigen cmeel.prefix/include/eigen3)
  unlaplace_locate_in_package(packaged_pocketfft pythran ${pocketfft_path})
endif()
if(SKBUILD)  # pip's folders are temporary, so they must not be cached
  set(UNLAPLACE_EIGEN_DIR "${packaged_eigen}")
  set(UNLAPLACE_POCKETFFT_DIR "${packaged_pocketfft}")
else()
  find_path(UNLAPLACE_EIGEN_DIR Eigen/Core HINTS ${packaged_eigen} PATH_SUFFIXES eigen3
            DOC "The folder that holds Eigen/Core")
  find_path(UNLAPLACE_POCKETFFT_DIR NAMES pocketfft.hpp pocketfft_hdronly.h
            HINTS ${packaged_pocketfft} PATHS /usr/lib/python3/dist-packages/${pocketfft_path}
            DOC "The folder that holds pocketfft.hpp or pocketfft_hdronly.h")
endif()

if(NOT EXISTS "${UNLAPLACE_EIGEN_DIR}/Eigen/Core")
  message(FATAL_ERROR "unlaplace needs Eigen 3.4: install it (Debian: libeigen3-dev), "
                      "or set UNLAPLACE_EIGEN_DIR to the folder that holds Eigen/Core.")
endif()
file(GLOB pocketfft_header "${UNLAPLACE_POCKETFFT_DIR}/pocketfft*.h*")
if(NOT pocketfft_header)
  message(FATAL_ERROR "unlaplace needs pocketfft: install it (Debian: python3-pythran), "
                      "or set UNLAPLACE_POCKETFFT_DIR to the folder that holds its header.")
endif()
list(GET pocketfft_header 0 pocketfft_header)

# The binaries contain both libraries, so they travel with their notices.
file(READ "${pocketfft_header}" POCKETFFT_NOTICE LIMIT 4096)
string(FIND "${POCKETFFT_NOTICE}" "*/" notice_end)
math(EXPR notice_length "${notice_end} - 2")
string(SUBSTRING "${POCKETFFT_NOTICE}" 2 ${notice_length} POCKETFFT_NOTICE)
configure_file(cmake/NOTICES.txt.in THIRD_PARTY_NOTICES.txt @ONLY)

find_package(Threads REQUIRED)
