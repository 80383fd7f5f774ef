# A consumer's project, with unlaplace as its subdirectory. `make test-cpp` builds the tests through
# it, so that one compilation also shows that embedding and installing work.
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
add_test(NAME installed
         COMMAND ${CMAKE_CTEST_COMMAND} --build-and-test ${root}/cpp/example consumer
                 --build-generator ${CMAKE_GENERATOR} --build-target distribution
                 --build-options -DCMAKE_PREFIX_PATH=${prefix} -DCMAKE_CXX_FLAGS=${CMAKE_CXX_FLAGS}
                 --test-command ./distribution)
set_tests_properties(install PROPERTIES FIXTURES_SETUP prefix)
set_tests_properties(installed PROPERTIES FIXTURES_REQUIRED prefix)
set_tests_properties(embedded installed PROPERTIES
                     PASS_REGULAR_EXPRESSION "peak at 20.*peak at 150"
                     FAIL_REGULAR_EXPRESSION "Sanitizer;runtime error")
