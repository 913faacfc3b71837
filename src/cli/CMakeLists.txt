# The command line is built for any processor, so that it can say when one lacks AVX2 or FMA.
file(GLOB CLI_SOURCES CONFIGURE_DEPENDS *.c)
list(FILTER CLI_SOURCES EXCLUDE REGEX "/main[a-z_]*\\.c$")
add_library(feigen_cli OBJECT ${CLI_SOURCES})
target_link_libraries(feigen_cli PUBLIC feigen_core)
target_compile_options(feigen_cli PRIVATE ${WARNINGS})

add_executable(feigen main.c)
target_link_libraries(feigen PRIVATE feigen_cli)
target_compile_options(feigen PRIVATE ${WARNINGS})
set_target_properties(feigen PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
