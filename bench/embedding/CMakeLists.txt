cmake_minimum_required(VERSION 3.20)
project(embedding LANGUAGES CXX)

find_package(unlaplace REQUIRED)
foreach(program flat pauses)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE unlaplace::unlaplace)
endforeach()
