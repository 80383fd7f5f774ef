cmake_minimum_required(VERSION 3.20...4.1)
file(STRINGS pyproject.toml version REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(unlaplace VERSION ${version} LANGUAGES CXX)

include(cmake/Processor.cmake)
option(UNLAPLACE_AVX2 "Add a build for AVX2, used where the processor has it" ${UNLAPLACE_IS_X86_64})
option(UNLAPLACE_THIS_PROCESSOR "Make only the build that this processor would use" OFF)
option(UNLAPLACE_PYTHON "Build the Python modules" OFF)
option(UNLAPLACE_UNITY "Compile many files as one: faster from scratch, slower after an edit" ON)
option(UNLAPLACE_TESTS "Build the C++ tests" OFF)
option(UNLAPLACE_TUNING "Let the environment change the tuned constants, for bench/tune.py" OFF)
option(UNLAPLACE_WERROR "Treat warnings as errors" OFF)
if(NOT DEFINED BUILD_SHARED_LIBS)
  set(BUILD_SHARED_LIBS ON)  # here alone, and not for a parent project
endif()

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
if(MSVC)
  add_compile_options(/bigobj /permissive- /utf-8 /Zc:__cplusplus)
else()
  add_compile_options(-Wall -Wextra $<$<BOOL:${UNLAPLACE_WERROR}>:-Werror>
                      -Wno-psabi -fopenmp-simd -fno-math-errno
                      $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
  # GCC would spend a tenth of its time collecting its own garbage.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1000000>)
  # The solvers are unusably slow without optimisation, and a parent project may have asked for none.
  add_compile_options($<$<CONFIG:>:-O2> $<$<CONFIG:>:-DNDEBUG>)
  # The hot loops are vectorised by hand, so -O3 would only make the build longer.
  string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
endif()

if(UNLAPLACE_PYTHON)
  if(CMAKE_CROSSCOMPILING)  # the Python that runs here is not the one to link with
    find_package(Python REQUIRED COMPONENTS Development.Module)
  else()
    find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  endif()
  find_package(pybind11 CONFIG REQUIRED)
  set(CMAKE_INSTALL_LIBDIR lib)
endif()
include(GNUInstallDirs)
include(cmake/Dependencies.cmake)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS cpp/src/*.cpp)
# Most of a build goes into Eigen's templates. A unit compiles each once, and is small enough to
# compile again after an edit.
set(groups "/priors/(blob|map)" "/priors/(families|gaussian|shapes|signed|timegrid)"
           "/(infer|priors|logtime)/" "/(forward|noise|pipeline|invert)/" "/(reduce|support)/"
           "/(map|summary)/" "/fields/" "/(distribution|joint)/" "/pool/" "/bounds"
           "/api/" "/")
foreach(source ${library_sources})
  file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR}/cpp ${source})
  foreach(pattern ${groups})
    if(name MATCHES ${pattern})
      list(FIND groups ${pattern} group)
      break()
    endif()
  endforeach()
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP part${group})
endforeach()
set_source_files_properties(cpp/src/api/c_interface.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Compiles the sources in ARGN, for AVX2 if the name ends that way.
function(unlaplace_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_include_directories(${name} PUBLIC cpp/include cpp/src)
  target_include_directories(${name} SYSTEM PUBLIC ${UNLAPLACE_EIGEN_DIR} ${UNLAPLACE_POCKETFFT_DIR})
  # Eigen and pocketfft get other namespaces, so that a consumer's own copies never meet ours. A
  # small stack has no room for Eigen's usual 128 kB of temporaries.
  target_compile_definitions(${name} PUBLIC UNLAPLACE_BUILDING EIGEN_MPL2_ONLY
                             Eigen=unlaplace_eigen pocketfft=unlaplace_pocketfft
                             EIGEN_STACK_ALLOCATION_LIMIT=8192
                             $<$<AND:$<BOOL:${WIN32}>,$<NOT:$<BOOL:${BUILD_SHARED_LIBS}>>>:UNLAPLACE_STATIC>
                             $<$<BOOL:${UNLAPLACE_TUNING}>:UNLAPLACE_TUNING>)
  target_link_libraries(${name} PUBLIC Threads::Threads)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${UNLAPLACE_UNITY} UNITY_BUILD_MODE GROUP)
  if(name MATCHES "kernels")
    target_precompile_headers(${name} PRIVATE cpp/src/support/dense.hpp cpp/src/support/executor.hpp
                              cpp/src/support/random.hpp cpp/src/support/strips.hpp
                              cpp/src/infer/weights.hpp)
  endif()
  if(name MATCHES "_avx2$")
    target_compile_options(${name} PRIVATE "$<IF:$<BOOL:${MSVC}>,/arch:AVX2,-mavx2;-mfma>")
  endif()
endfunction()

# `kernels` is the build that serves by default, and a second may stand beside it.
set(kernels unlaplace_kernels)
if(UNLAPLACE_THIS_PROCESSOR AND UNLAPLACE_AVX2)
  unlaplace_check_for_avx2(UNLAPLACE_RUNS_AVX2)
  if(UNLAPLACE_RUNS_AVX2)
    set(kernels unlaplace_kernels_avx2)
  endif()
endif()
set(both_builds OFF)
if(UNLAPLACE_AVX2 AND NOT UNLAPLACE_THIS_PROCESSOR AND (BUILD_SHARED_LIBS OR UNLAPLACE_PYTHON))
  set(both_builds ON)
endif()

unlaplace_objects(${kernels} ${library_sources})
if(both_builds)
  unlaplace_objects(unlaplace_kernels_avx2 ${library_sources})
endif()
include(cmake/Library.cmake)

if(UNLAPLACE_PYTHON)
  # The bindings see no Eigen type, so one compilation serves both modules.
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  unlaplace_objects(unlaplace_bindings ${binding_sources})
  target_link_libraries(unlaplace_bindings PRIVATE pybind11::module)
  target_compile_options(unlaplace_bindings PRIVATE $<$<NOT:$<BOOL:${MSVC}>>:-O1>)
  set_target_properties(unlaplace_bindings PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE BATCH UNITY_BUILD_BATCH_SIZE 0)
  set_source_files_properties(cpp/bindings/gil.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                              COMPILE_OPTIONS $<$<NOT:$<BOOL:${MSVC}>>:-fno-exceptions>)
  function(unlaplace_module name objects)
    pybind11_add_module(${name} NO_EXTRAS $<TARGET_OBJECTS:unlaplace_bindings>)
    target_link_libraries(${name} PRIVATE ${objects})
    install(TARGETS ${name} DESTINATION .)
  endfunction()
  unlaplace_module(_core ${kernels})
  if(both_builds)
    unlaplace_module(_core_avx2 unlaplace_kernels_avx2)
  endif()
endif()

if(UNLAPLACE_TESTS)
  enable_testing()
  enable_language(C)
  file(GLOB test_sources CONFIGURE_DEPENDS cpp/tests/test_*.c cpp/tests/test_*.cpp)
  foreach(source ${test_sources})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE ${kernels})
    add_test(NAME ${name} COMMAND ${name})
  endforeach()
endif()

include(cmake/Install.cmake)
