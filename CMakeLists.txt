cmake_minimum_required(VERSION 3.18)
project(feigen VERSION 0.4.0 LANGUAGES C
        DESCRIPTION "Bifurcation and chaos analysis of maps and differential equations")

option(FEIGEN_TESTS "Build the tests" ON)
option(FEIGEN_STRICT "Turn warnings in the source into errors" OFF)
option(FEIGEN_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(FEIGEN_AVX512 "Use AVX-512 where the processor has it" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(PkgConfig REQUIRED)
set(IS_PROGRAM $<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>)
include(scripts/cmake/archives.cmake)
include(scripts/cmake/hdf5.cmake)
include(scripts/cmake/lapack.cmake)

# Results must not depend on the compiler's choices, so it may not contract or reorder arithmetic.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math)
# Assertions stay on in every build type. Options follow the type's flags on the command line.
add_compile_options(-UNDEBUG)
# Clang reports each lane loop that it leaves as it is.
add_compile_options($<$<C_COMPILER_ID:Clang>:-Wno-pass-failed>)
if(FEIGEN_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -g)
  add_link_options(-fsanitize=address,undefined)
endif()

set(WARNINGS -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes
    -Wmissing-prototypes -Wcast-qual -Wvla -Wformat=2 -Wundef -Wwrite-strings
    $<$<BOOL:${FEIGEN_STRICT}>:-Werror>)

add_library(feigen_interface INTERFACE)
target_include_directories(feigen_interface INTERFACE include src analyses)
target_compile_definitions(feigen_interface INTERFACE _GNU_SOURCE
    FEIGEN_VERSION="${PROJECT_VERSION}" FEIGEN_AVX512=$<BOOL:${FEIGEN_AVX512}>)
target_link_libraries(feigen_interface INTERFACE feigen_hdf5 feigen_lapack feigen_libraries
    ${CMAKE_DL_LIBS} m)

file(GLOB_RECURSE CORE_SOURCES CONFIGURE_DEPENDS src/*.c analyses/*.c)
list(FILTER CORE_SOURCES EXCLUDE REGEX "/src/(cli|sweep/mpi)/[^/]*$")
add_library(feigen_objects OBJECT ${CORE_SOURCES})
target_link_libraries(feigen_objects PUBLIC feigen_interface)
target_compile_options(feigen_objects PRIVATE ${WARNINGS})
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # SLEEF's bit-consistent finz_ functions need FMA. AVX-512 is chosen at run time.
  target_compile_options(feigen_objects PRIVATE -mavx2 -mfma)
endif()

add_subdirectory(models)

# The programs and the tests link this, which also holds what the shared library keeps hidden.
add_library(feigen_core STATIC $<TARGET_OBJECTS:feigen_objects>)
target_link_libraries(feigen_core PUBLIC feigen_interface)

add_subdirectory(src/cli)
if(NOT FEIGEN_SANITIZE)
  include(scripts/cmake/install.cmake)
endif()

if(FEIGEN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
