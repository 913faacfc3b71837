# Each fuzz_NAME.c is a libFuzzer program, which scripts/fuzz links and runs. Other builds only
# compile it, so that it stays sound.
option(FEIGEN_FUZZ "Link the fuzzers; needs Clang" OFF)
file(GLOB HARNESSES CONFIGURE_DEPENDS fuzz_*.c)
foreach(harness IN LISTS HARNESSES)
  get_filename_component(name ${harness} NAME_WE)
  if(FEIGEN_FUZZ)
    add_executable(${name} ${harness})
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name} OBJECT ${harness})
  endif()
  target_link_libraries(${name} PRIVATE feigen_core)
endforeach()
