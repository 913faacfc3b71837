pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

file(GLOB_RECURSE TEST_SOURCES CONFIGURE_DEPENDS test_*.c)
file(GLOB SUPPORT_SOURCES CONFIGURE_DEPENDS support/*.c units/transform.c)
add_executable(feigen_tests ${TEST_SOURCES} ${SUPPORT_SOURCES})
target_include_directories(feigen_tests PRIVATE .)
target_compile_definitions(feigen_tests PRIVATE
    SOURCE_FOLDER="${PROJECT_SOURCE_DIR}" BUILD_FOLDER="${PROJECT_BINARY_DIR}")
target_link_libraries(feigen_tests PRIVATE feigen_core PkgConfig::CRITERION)
set_target_properties(feigen_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(feigen_tests feigen)

# The real program, but for its version and its list of analyses, which mock/mock.c defines.
function(add_mock program)
  get_target_property(SOURCES ${program} SOURCES)
  get_target_property(LINKED ${program} LINK_LIBRARIES)
  list(TRANSFORM SOURCES PREPEND ${PROJECT_SOURCE_DIR}/src/cli/ REGEX "^[^/]")
  add_executable(mock-${program} mock/mock.c ${SOURCES})
  target_link_libraries(mock-${program} PRIVATE ${LINKED})
  set_target_properties(mock-${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_dependencies(feigen_tests mock-${program})
endfunction()
add_mock(feigen)
if(TARGET feigen-mpi AND MPIEXEC_EXECUTABLE)
  add_dependencies(feigen_tests feigen-mpi)
  find_package(MPI 3.0 COMPONENTS C QUIET)
  add_mock(feigen-mpi)
  set_source_files_properties(sweep/test_cluster.c PROPERTIES
      COMPILE_DEFINITIONS MPIEXEC="${MPIEXEC_EXECUTABLE}")
endif()
add_test(NAME feigen_tests COMMAND feigen_tests)

add_subdirectory(fuzz)
