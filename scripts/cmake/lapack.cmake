# Defines feigen_lapack: LAPACKE with a LAPACK behind it.
#
# Programs link the reference archives where a trial link works. They then start sooner, and their
# eigenvalues do not depend on which LAPACK a machine has chosen as its own.
option(FEIGEN_STATIC_LAPACK "Link the reference LAPACK statically into programs where possible" ON)

pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
set(LAPACK_FOR_PROGRAMS PkgConfig::LAPACKE)

find_library(LAPACKE_ARCHIVE liblapacke.a)
find_library(LAPACK_ARCHIVE liblapack.a PATH_SUFFIXES lapack)
find_library(BLAS_ARCHIVE libblas.a PATH_SUFFIXES blas)
find_library(FORTRAN_RUNTIME libgfortran.so.5)
if(FEIGEN_STATIC_LAPACK AND LAPACKE_ARCHIVE AND LAPACK_ARCHIVE AND BLAS_ARCHIVE AND FORTRAN_RUNTIME)
  prefer_archives(RUNTIME gfortran)
  if(RUNTIME STREQUAL "gfortran") # The link's name comes only with the Fortran compiler.
    set(RUNTIME ${FORTRAN_RUNTIME})
  elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    prefer_archives(RUNTIME gfortran quadmath)
  endif()
  set(ARCHIVES ${LAPACKE_ARCHIVE} ${LAPACK_ARCHIVE} ${BLAS_ARCHIVE} ${RUNTIME} m)
  try_link(LAPACK_LINKS_STATICALLY [[
    #include <lapacke.h>
    int main(void) { return LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', 0, 0, 1, 0, 0, 0, 1, 0, 1); }
  ]] ${ARCHIVES})
  if(LAPACK_LINKS_STATICALLY)
    set(LAPACK_FOR_PROGRAMS ${ARCHIVES})
  endif()
endif()

add_library(feigen_lapack INTERFACE)
target_include_directories(feigen_lapack SYSTEM INTERFACE ${LAPACKE_INCLUDE_DIRS})
target_link_libraries(feigen_lapack INTERFACE
    "$<${IS_PROGRAM}:${LAPACK_FOR_PROGRAMS}>" "$<$<NOT:${IS_PROGRAM}>:PkgConfig::LAPACKE>")
