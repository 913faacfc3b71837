# Defines feigen_libraries: OpenMP and the smaller libraries.
#
# Each shared library adds about half a millisecond to a program's start. So programs link those
# that have archives statically, where a trial link works.
option(FEIGEN_STATIC_LIBRARIES "Link the smaller libraries statically into programs where possible" ON)

# Sets `result` to the named libraries, each as its archive if that is wanted and there is one.
function(prefer_archives result)
  set(found "")
  foreach(name ${ARGN})
    find_library(ARCHIVE_OF_${name} lib${name}.a
        HINTS ${LIBRARIES_LIBRARY_DIRS} ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
    mark_as_advanced(ARCHIVE_OF_${name})
    if(FEIGEN_STATIC_LIBRARIES AND NOT FEIGEN_SANITIZE AND ARCHIVE_OF_${name})
      list(APPEND found ${ARCHIVE_OF_${name}})
    else()
      list(APPEND found ${name})
    endif()
  endforeach()
  set(${result} ${found} PARENT_SCOPE)
endfunction()

# Sets `result` to whether a program with this source links against the libraries that follow.
function(try_link result source)
  include(CheckCSourceCompiles)
  set(CMAKE_REQUIRED_INCLUDES ${HDF5_INCLUDE_DIRS} ${LIBRARIES_INCLUDE_DIRS})
  set(CMAKE_REQUIRED_LIBRARIES ${ARGN})
  set(CMAKE_REQUIRED_QUIET ON)
  string(MD5 key "${source}${ARGN}")
  check_c_source_compiles("${source}" LINKS_${key})
  set(${result} ${LINKS_${key}} PARENT_SCOPE)
endfunction()

find_package(OpenMP REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED sleef mpfr inih libxxhash zlib)

prefer_archives(ARCHIVES ${LIBRARIES_LIBRARIES} ${OpenMP_C_LIB_NAMES})
try_link(LINKS [[
  #include <ini.h>
  #include <mpfr.h>
  #include <xxhash.h>
  #include <zlib.h>
  int omp_get_max_threads(void);
  int main(void) {
    mpfr_free_cache();
    return omp_get_max_threads() + ini_parse("", 0, 0) + XXH3_64bits("", 0) + crc32(0, 0, 0);
  }
]] ${ARCHIVES})

add_library(feigen_libraries INTERFACE)
separate_arguments(OPENMP_OPTIONS UNIX_COMMAND "${OpenMP_C_FLAGS}")
target_compile_options(feigen_libraries INTERFACE ${OPENMP_OPTIONS})
target_include_directories(feigen_libraries SYSTEM INTERFACE ${LIBRARIES_INCLUDE_DIRS}
    ${OpenMP_C_INCLUDE_DIRS})
set(SHARED_LIBRARIES ${LIBRARIES_LINK_LIBRARIES} ${OpenMP_C_LIBRARIES})
if(NOT LINKS)
  set(ARCHIVES ${SHARED_LIBRARIES})
endif()
target_link_libraries(feigen_libraries INTERFACE
    "$<${IS_PROGRAM}:${ARCHIVES}>" "$<$<NOT:${IS_PROGRAM}>:${SHARED_LIBRARIES}>")
