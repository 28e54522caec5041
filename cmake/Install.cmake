include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/aapdlp)
install(TARGETS aapdlp_library EXPORT aapdlpTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/aapdlp TYPE INCLUDE)
install(EXPORT aapdlpTargets NAMESPACE aapdlp:: DESTINATION ${package_dir})
# Source that was written for an earlier release builds with this one.
write_basic_package_version_file(aapdlpConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/aapdlpConfig.cmake ${PROJECT_BINARY_DIR}/aapdlpConfigVersion.cmake
        DESTINATION ${package_dir})

# Paths relative to the file itself, so that the prefix can be moved.
file(RELATIVE_PATH libdir_to_includedir ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/aapdlp.pc.in aapdlp.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/aapdlp.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(DIRECTORY jobs configs examples DESTINATION ${CMAKE_INSTALL_DATADIR}/aapdlp
        USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)
if(AAPDLP_BUILD_PROGRAM)
  install(TARGETS aapdlp_program)
  install(FILES ${PROJECT_BINARY_DIR}/aapdlp.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_PACKAGE_CONTACT "Aapdlp maintainers <maintainers@users.noreply.aapdlp.example>"
      CACHE STRING "The package's Maintainer field")
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "A first-order solver for linear programs too large to factorise. This package
holds the program, the library for C++ and C with its headers, and SLURM job scripts.")
  # dpkg-shlibdeps finds the libraries. Open MPI needs its programs even for a run on one rank.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libopenmpi-dev)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  include(CPack)
endif()
