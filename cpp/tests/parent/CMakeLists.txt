# A consumer's project, with unlaplace as its subdirectory. `make test-cpp` builds the tests through
# it, so that one compilation also shows that embedding and installing work. `make test-threads` does
# the same for a static library.
cmake_minimum_required(VERSION 3.20)
project(parent CXX)
enable_testing()

get_filename_component(root ../../.. ABSOLUTE)
add_subdirectory(${root} unlaplace)
add_executable(embedded ${root}/cpp/example/distribution.cpp)
target_link_libraries(embedded PRIVATE unlaplace::unlaplace)

set(prefix ${PROJECT_BINARY_DIR}/prefix)
add_test(NAME embedded COMMAND embedded)
add_test(NAME install COMMAND ${CMAKE_COMMAND} --install ${PROJECT_BINARY_DIR} --prefix ${prefix})
foreach(program distribution from_c)
  add_test(NAME installed_${program}
           COMMAND ${CMAKE_CTEST_COMMAND} --build-and-test ${root}/cpp/example ${program}
                   --build-generator ${CMAKE_GENERATOR} --build-target ${program}
                   --build-options -DCMAKE_PREFIX_PATH=${prefix} -DCMAKE_CXX_FLAGS=${CMAKE_CXX_FLAGS}
                                   -DCMAKE_C_FLAGS=${CMAKE_CXX_FLAGS}
                   --test-command ./${program})
  set_tests_properties(installed_${program} PROPERTIES FIXTURES_REQUIRED prefix)
endforeach()
set_tests_properties(install PROPERTIES FIXTURES_SETUP prefix)
set_tests_properties(embedded installed_distribution PROPERTIES
                     PASS_REGULAR_EXPRESSION "peak at 20.*peak at 150"
                     FAIL_REGULAR_EXPRESSION "Sanitizer;runtime error")
