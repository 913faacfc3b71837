# Embeds the catalog's .ode files in the library. Editing one makes CMake run again.
file(GLOB MODEL_FILES CONFIGURE_DEPENDS *.ode)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${MODEL_FILES})
list(TRANSFORM MODEL_FILES REPLACE "^.*/([^/]*)\\.ode$" "\\1" OUTPUT_VARIABLE MODEL_NAMES)
list(SORT MODEL_NAMES)

set(ENTRIES "")
foreach(name IN LISTS MODEL_NAMES)
  file(READ ${name}.ode bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND ENTRIES "    {\"${name}\", \"${bytes}\"},\n")
endforeach()
configure_file(entries.c.in entries.c @ONLY)
target_sources(feigen_objects PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/entries.c)
