# The targets that a consumer links: unlaplace::unlaplace, and unlaplace::c for the C interface alone.

# Source stays compatible, but a struct may grow at its end. That needs a new number here.
set(abi_version 2)

add_library(unlaplace $<TARGET_OBJECTS:${kernels}>)
add_library(unlaplace::unlaplace ALIAS unlaplace)
target_link_libraries(unlaplace PRIVATE Threads::Threads)
target_include_directories(unlaplace INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>)
target_compile_features(unlaplace INTERFACE cxx_std_17)
set_target_properties(unlaplace PROPERTIES SOVERSION ${abi_version} LINKER_LANGUAGE CXX)

if(NOT BUILD_SHARED_LIBS)
  target_compile_definitions(unlaplace INTERFACE UNLAPLACE_STATIC)
  # Another language would not link the C++ runtime.
  set(runtime ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
  list(FILTER runtime INCLUDE REGEX "^(stdc\\+\\+|c\\+\\+|m)$")
  list(REMOVE_DUPLICATES runtime)
  foreach(library ${runtime})
    target_link_libraries(unlaplace INTERFACE $<$<NOT:$<LINK_LANGUAGE:CXX>>:${library}>)
  endforeach()
endif()

# The C interface keeps its number for good, so where libraries have numbers it gets its own.
if(BUILD_SHARED_LIBS AND NOT WIN32)
  add_library(unlaplace_c cpp/src/api/c_interface.cpp)
  target_link_libraries(unlaplace_c PRIVATE unlaplace)
  set_target_properties(unlaplace_c PROPERTIES SOVERSION 1
                        INSTALL_RPATH $<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>)
else()
  add_library(unlaplace_c INTERFACE)
  target_link_libraries(unlaplace_c INTERFACE $<LINK_ONLY:unlaplace>)  # without its need of C++17
  target_compile_definitions(unlaplace_c INTERFACE $<$<NOT:$<BOOL:${BUILD_SHARED_LIBS}>>:UNLAPLACE_STATIC>)
endif()
target_include_directories(unlaplace_c INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>)
add_library(unlaplace::c ALIAS unlaplace_c)
set_target_properties(unlaplace_c PROPERTIES EXPORT_NAME c)

if(both_builds AND BUILD_SHARED_LIBS AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # glibc's loader prefers a library in this subfolder on processors that can run it.
  set(hwcaps_dir glibc-hwcaps/x86-64-v3)
  add_library(unlaplace_hwcaps SHARED)
  target_link_libraries(unlaplace_hwcaps PRIVATE unlaplace_kernels_avx2)
  set_target_properties(unlaplace_hwcaps PROPERTIES
                        OUTPUT_NAME unlaplace SOVERSION ${abi_version}
                        LIBRARY_OUTPUT_DIRECTORY ${hwcaps_dir})
  add_dependencies(unlaplace unlaplace_hwcaps)
endif()
