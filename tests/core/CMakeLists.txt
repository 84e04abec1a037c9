# The core without Python: its C++ tests, and with Clang the decoder's fuzzer. See core.mk.
cmake_minimum_required(VERSION 3.20)
project(mendcast_core_tests LANGUAGES CXX)

option(MENDCAST_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(MENDCAST_FUZZ "Build the libFuzzer target, which needs Clang" OFF)

set(CMAKE_CXX_STANDARD 20)
add_compile_options(-O2)
if(MENDCAST_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
if(MENDCAST_FUZZ)
  # Tracing every comparison in the loops over samples would make each run many times slower.
  add_compile_options(-fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp)
endif()

add_subdirectory(../.. mendcast)

enable_testing()
file(GLOB TESTS CONFIGURE_DEPENDS *_test.cpp)
foreach(source ${TESTS})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE core)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

if(MENDCAST_FUZZ)
  add_executable(decoder_fuzzer decoder_fuzzer.cpp)
  target_link_libraries(decoder_fuzzer PRIVATE core -fsanitize=fuzzer)
endif()
