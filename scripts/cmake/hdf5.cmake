# Defines feigen_hdf5: serial HDF5 with its high-level library.
#
# Debian's shared HDF5 loads curl and some thirty other libraries for cloud storage, which takes
# longer than a small job. So programs link the static archives where a trial link works.
# Those are not position-independent, so libraries always link the shared HDF5.
option(FEIGEN_STATIC_HDF5 "Link HDF5 statically into programs where possible" ON)

pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-serial hdf5)
find_library(HDF5_HL NAMES hdf5_hl hdf5_serial_hl HINTS ${HDF5_LIBRARY_DIRS} REQUIRED)
set(HDF5_FOR_LIBRARIES ${HDF5_HL} PkgConfig::HDF5)
set(HDF5_FOR_PROGRAMS ${HDF5_FOR_LIBRARIES})

find_library(HDF5_ARCHIVE libhdf5.a PATHS ${HDF5_LIBRARY_DIRS} NO_DEFAULT_PATH)
find_library(HDF5_HL_ARCHIVE libhdf5_hl.a PATHS ${HDF5_LIBRARY_DIRS} NO_DEFAULT_PATH)
find_library(SZIP sz)
find_library(AEC aec)
if(FEIGEN_STATIC_HDF5 AND HDF5_ARCHIVE AND HDF5_HL_ARCHIVE)
  set(FILTERS z)
  if(SZIP)
    list(APPEND FILTERS sz)
  endif()
  if(SZIP AND AEC)
    list(APPEND FILTERS aec)
  endif()
  prefer_archives(FILTERS ${FILTERS})
  set(ARCHIVES ${HDF5_HL_ARCHIVE} ${HDF5_ARCHIVE} ${FILTERS} pthread m ${CMAKE_DL_LIBS})
  try_link(HDF5_LINKS_STATICALLY [[
    #include <hdf5.h>
    #include <hdf5_hl.h>
    int main(void) { return H5DSset_scale(H5Fopen("", 0, H5Pcreate(H5P_FILE_ACCESS)), ""); }
  ]] ${ARCHIVES})
  if(HDF5_LINKS_STATICALLY)
    set(HDF5_FOR_PROGRAMS ${ARCHIVES})
  endif()
endif()

add_library(feigen_hdf5 INTERFACE)
target_include_directories(feigen_hdf5 SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS})
target_link_libraries(feigen_hdf5 INTERFACE
    "$<${IS_PROGRAM}:${HDF5_FOR_PROGRAMS}>" "$<$<NOT:${IS_PROGRAM}>:${HDF5_FOR_LIBRARIES}>")
