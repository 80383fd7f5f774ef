# Headers, library and package config. The wheel carries the same tree inside the Python package.
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/unlaplace)
install(TARGETS unlaplace unlaplace_c EXPORT unlaplace INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT unlaplace NAMESPACE unlaplace:: FILE unlaplaceTargets.cmake DESTINATION ${config_dir})
install(DIRECTORY cpp/include/ TYPE INCLUDE)
if(TARGET unlaplace_hwcaps)
  install(TARGETS unlaplace_hwcaps LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/${hwcaps_dir}
          NAMELINK_SKIP)
endif()

write_basic_package_version_file(unlaplaceConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
configure_file(cmake/unlaplaceConfig.cmake.in unlaplaceConfig.cmake @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/unlaplaceConfig.cmake
              ${PROJECT_BINARY_DIR}/unlaplaceConfigVersion.cmake DESTINATION ${config_dir})

# Each of pkg-config's files finds the tree from its own place, so the tree may be moved.
foreach(folder LIBDIR INCLUDEDIR)
  file(RELATIVE_PATH pkgconfig_${folder} ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_${folder}})
endforeach()
foreach(library unlaplace unlaplace_c)
  set(pkgconfig_libraries -l${library})
  if(NOT BUILD_SHARED_LIBS)
    set(pkgconfig_definitions -DUNLAPLACE_STATIC)
    list(TRANSFORM runtime PREPEND -l OUTPUT_VARIABLE others)
    string(JOIN " " pkgconfig_libraries -lunlaplace ${others} ${CMAKE_THREAD_LIBS_INIT})
  elseif(WIN32)
    set(pkgconfig_libraries -lunlaplace)
  endif()
  configure_file(cmake/unlaplace.pc.in ${library}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${library}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()

install(FILES LICENSE ${PROJECT_BINARY_DIR}/THIRD_PARTY_NOTICES.txt
        DESTINATION ${CMAKE_INSTALL_DATADIR}/unlaplace)
if(SKBUILD)
  install(FILES ${PROJECT_BINARY_DIR}/THIRD_PARTY_NOTICES.txt
          DESTINATION ${SKBUILD_METADATA_DIR}/licenses)
endif()
