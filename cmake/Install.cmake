# Headers, library and package config. The wheel carries the same tree inside the Python package.
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/unlaplace)
install(TARGETS unlaplace EXPORT unlaplace INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT unlaplace NAMESPACE unlaplace:: FILE unlaplaceConfig.cmake DESTINATION ${config_dir})
install(DIRECTORY cpp/include/ TYPE INCLUDE)
if(TARGET unlaplace_hwcaps)
  install(TARGETS unlaplace_hwcaps LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/${hwcaps_dir}
          NAMELINK_SKIP)
endif()

write_basic_package_version_file(unlaplaceConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/unlaplaceConfigVersion.cmake DESTINATION ${config_dir})
install(FILES LICENSE ${PROJECT_BINARY_DIR}/THIRD_PARTY_NOTICES.txt
        DESTINATION ${CMAKE_INSTALL_DATADIR}/unlaplace)
if(SKBUILD)
  install(FILES ${PROJECT_BINARY_DIR}/THIRD_PARTY_NOTICES.txt
          DESTINATION ${SKBUILD_METADATA_DIR}/licenses)
endif()
