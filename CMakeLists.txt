cmake_minimum_required(VERSION 3.20)
project(mendcast LANGUAGES NONE)

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  message(FATAL_ERROR "mendcast needs a C++20 compiler: install g++ (Debian, Ubuntu), "
                      "gcc-c++ (Fedora) or the Xcode command line tools (macOS).")
endif()
enable_language(CXX)

option(MENDCAST_WERROR "Treat compiler warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(WARNINGS -Wall -Wextra -Wshadow $<$<BOOL:${MENDCAST_WERROR}>:-Werror>)

file(GLOB_RECURSE CORE_SOURCES CONFIGURE_DEPENDS codec/core/*.cpp)
list(FILTER CORE_SOURCES EXCLUDE REGEX "codec/core/bindings/")

# Only these files may hold AVX2 instructions; the CPU is asked before any of them runs.
set(AVX2_SOURCES ${CORE_SOURCES})
list(FILTER AVX2_SOURCES INCLUDE REGEX "_avx2\\.cpp$")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(${AVX2_SOURCES} PROPERTIES COMPILE_OPTIONS "-mavx2;-mbmi;-mbmi2")
else()
  list(FILTER CORE_SOURCES EXCLUDE REGEX "_avx2\\.cpp$")
endif()

find_package(Threads REQUIRED)
add_library(core STATIC ${CORE_SOURCES})
target_include_directories(core PUBLIC codec/core)
target_compile_options(core PRIVATE ${WARNINGS})
# A fused multiply-add rounds differently, and ARM would conceal to other pixels than x86-64.
target_compile_options(core PUBLIC -ffp-contract=off)
target_link_libraries(core PUBLIC Threads::Threads)

if(SKBUILD)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(nanobind CONFIG REQUIRED)
  file(GLOB BINDINGS CONFIGURE_DEPENDS codec/core/bindings/*.cpp)
  nanobind_add_module(_core NB_SUPPRESS_WARNINGS ${BINDINGS})
  target_compile_options(_core PRIVATE ${WARNINGS})
  target_link_libraries(_core PRIVATE core)
  install(TARGETS _core LIBRARY DESTINATION mendcast/codec)
endif()
