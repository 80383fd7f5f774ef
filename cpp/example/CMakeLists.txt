cmake_minimum_required(VERSION 3.20)
project(unlaplace_example LANGUAGES C CXX)

find_package(unlaplace REQUIRED)

foreach(program distribution batch joint scattering lifetimes rheology map invert)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE unlaplace::unlaplace)
endforeach()
add_executable(example main.cpp)  # the harmonic method
target_link_libraries(example PRIVATE unlaplace::unlaplace)

add_executable(from_c from_c.c)
target_link_libraries(from_c PRIVATE unlaplace::c $<$<NOT:$<BOOL:${WIN32}>>:m>)
