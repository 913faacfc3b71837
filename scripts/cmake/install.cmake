# The shared library, what `cmake --install` puts in place, and the Debian packages.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(HERE ${CMAKE_CURRENT_LIST_DIR})

add_library(feigen_library SHARED $<TARGET_OBJECTS:feigen_objects>)
target_link_libraries(feigen_library PRIVATE feigen_interface)
target_include_directories(feigen_library INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(feigen_library PRIVATE -Wl,--version-script=${HERE}/exports.map)
set_target_properties(feigen_library PROPERTIES
    OUTPUT_NAME feigen EXPORT_NAME feigen VERSION ${PROJECT_VERSION} SOVERSION 0)

add_custom_command(OUTPUT feigen.1 DEPENDS feigen ${HERE}/manual.sh
    COMMAND sh ${HERE}/manual.sh $<TARGET_FILE:feigen> feigen.1 VERBATIM)
add_custom_target(manual ALL DEPENDS feigen.1)

# The pkg-config file finds its prefix from its own place, so an installation can be moved.
file(RELATIVE_PATH PKGCONFIG_TO_INCLUDE ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${HERE}/feigen.pc.in feigen.pc @ONLY)
write_basic_package_version_file(feigen-config-version.cmake COMPATIBILITY AnyNewerVersion)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(PACKAGE_FOLDER ${CMAKE_INSTALL_LIBDIR}/cmake/feigen)
install(TARGETS feigen)
install(TARGETS feigen_library EXPORT feigen)
install(EXPORT feigen NAMESPACE feigen:: FILE feigen-config.cmake DESTINATION ${PACKAGE_FOLDER})
install(FILES ${PROJECT_BINARY_DIR}/feigen-config-version.cmake DESTINATION ${PACKAGE_FOLDER})
install(FILES ${PROJECT_BINARY_DIR}/feigen.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(DIRECTORY include/feigen TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/feigen.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${HERE}/completion.bash RENAME feigen
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY results/gallery DESTINATION ${CMAKE_INSTALL_DOCDIR}/results)
install(DIRECTORY scripts/studies DESTINATION ${CMAKE_INSTALL_DOCDIR}/scripts)
install(FILES README.md LICENSE TYPE DOC)
if(TARGET feigen-mpi)
  install(TARGETS feigen-mpi COMPONENT mpi)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The feigen authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_PACKAGE_DESCRIPTION
    "Bifurcation diagrams, periods, Lyapunov exponents, Feigenbaum's constant and solver errors.")
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME feigen)
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS
    "gnuplot-nox | gnuplot-qt | gnuplot-x11, gcc | c-compiler, fonts-liberation | fonts-liberation2")
set(CPACK_DEBIAN_MPI_PACKAGE_NAME feigen-mpi)
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "feigen (= ${PROJECT_VERSION}), mpi-default-bin")
include(CPack)
