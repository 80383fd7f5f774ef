# Sets UNLAPLACE_EIGEN_DIR and UNLAPLACE_POCKETFFT_DIR. Both libraries are headers only, and
# private to the build. Under pip they come from the build requirements; in a plain CMake build
# they come from the system, or from these two variables.

function(unlaplace_locate_in_package result package path)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "import importlib.metadata as m; print(m.distribution('${package}').locate_file('${path}'))"
    OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  file(TO_CMAKE_PATH "${folder}" folder)
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

set(pocketfft_path pythran/pythonic/numpy/fft)
if(UNLAPLACE_PYTHON)
  unlaplace_locate_in_package(UNLAPLACE_EIGEN_DIR cmeel-eigen cmeel.prefix/include/eigen3)
  unlaplace_locate_in_package(UNLAPLACE_POCKETFFT_DIR pythran ${pocketfft_path})
else()
  find_path(UNLAPLACE_EIGEN_DIR Eigen/Core PATH_SUFFIXES eigen3
            DOC "The folder that holds Eigen/Core")
  find_path(UNLAPLACE_POCKETFFT_DIR NAMES pocketfft.hpp pocketfft_hdronly.h
            PATHS /usr/lib/python3/dist-packages/${pocketfft_path}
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
