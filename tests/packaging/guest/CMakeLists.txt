cmake_minimum_required(VERSION 3.20)
project(guest LANGUAGES CXX)

find_package(unlaplace REQUIRED)
find_package(Threads REQUIRED)
add_executable(guest main.cpp)
target_link_libraries(guest PRIVATE unlaplace::unlaplace Threads::Threads)
