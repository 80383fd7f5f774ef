cmake_minimum_required(VERSION 3.20)
project(agreement LANGUAGES CXX)

find_package(unlaplace REQUIRED)
add_executable(agreement main.cpp)
target_link_libraries(agreement PRIVATE unlaplace::unlaplace)
