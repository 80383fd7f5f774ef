# A toolchain file that compiles for the system in ZIG_TARGET, with the zig of PyPI's `ziglang`.
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES ZIG_TARGET)
if(ZIG_TARGET MATCHES windows)
  set(CMAKE_SYSTEM_NAME Windows)
else()
  set(CMAKE_SYSTEM_NAME Darwin)
  set(CMAKE_INSTALL_NAME_TOOL true CACHE FILEPATH "zig has none, and nothing is installed")
endif()
execute_process(COMMAND python -c "import ziglang; print(ziglang.__path__[0], end='')"
                OUTPUT_VARIABLE zig_folder COMMAND_ERROR_IS_FATAL ANY)
set(CMAKE_CXX_COMPILER ${zig_folder}/zig c++ -target ${ZIG_TARGET})
set(CMAKE_C_COMPILER ${zig_folder}/zig cc -target ${ZIG_TARGET})
