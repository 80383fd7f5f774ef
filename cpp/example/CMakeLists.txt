cmake_minimum_required(VERSION 3.20)
project(unlaplace_example LANGUAGES CXX)

find_package(unlaplace REQUIRED)
add_executable(example main.cpp)
target_link_libraries(example PRIVATE unlaplace::unlaplace)
