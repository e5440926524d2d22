include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The manual page and the completion come from the program's own table of commands, so they cannot drift from it.
add_executable(describe describe.cpp)
target_link_libraries(describe PRIVATE rig fmt::fmt)
add_custom_command(OUTPUT rangerig.1 rangerig.1.gz rangerig.bash
  COMMAND describe rangerig.1 rangerig.bash
  COMMAND gzip -9nkf rangerig.1
  DEPENDS describe VERBATIM)
add_custom_target(installables ALL DEPENDS rangerig.1.gz rangerig.bash)
add_dependencies(installables rangerig)

set(share ${CMAKE_INSTALL_DATADIR})
set(docs ${share}/doc/rangerig)
install(TARGETS rangerig)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/rangerig.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/rangerig.bash DESTINATION ${share}/bash-completion/completions RENAME rangerig)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/fixtures/templates DESTINATION ${share}/rangerig)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${docs})
install(FILES daemon.yaml DESTINATION ${share}/rangerig)
install(FILES rangerig.sysusers DESTINATION lib/sysusers.d RENAME rangerig.conf)
if(TARGET firmware)
  add_dependencies(installables firmware)
  install(FILES ${PROJECT_BINARY_DIR}/inertial-board.hex DESTINATION ${share}/rangerig/firmware)
endif()
# The prefix is final only when installing, as `cmake --install --prefix` and CPack both change it.
install(CODE "
  file(READ \"${CMAKE_CURRENT_SOURCE_DIR}/rangerig.service\" unit)
  string(REGEX REPLACE \"^.*/_CPack_Packages/.*/usr$\" /usr prefix \"\${CMAKE_INSTALL_PREFIX}\")
  string(REPLACE /usr/ \"\${prefix}/\" unit \"\${unit}\")
  file(WRITE \"${CMAKE_CURRENT_BINARY_DIR}/rangerig.service\" \"\${unit}\")")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/rangerig.service DESTINATION lib/systemd/system)

# Programs written against these headers must build with every later release, so add to the list with care.
set(public_headers
  drivers/catalog.h drivers/driver.h drivers/emulator.h drivers/reading.h drivers/transport/port.h
  estimators/calibration/range_calibration.h estimators/catalog.h estimators/estimator.h
  estimators/fingerprint/radio_map.h estimators/inertial/inertial_calibration.h estimators/tracker.h
  fixtures/base/config.h fixtures/base/errors.h fixtures/base/geometry.h fixtures/bench/sensors.h
  fixtures/parameters.h fixtures/plan/plan.h fixtures/sample.h fixtures/site.h)
foreach(header IN LISTS public_headers)
  get_filename_component(folder ${header} DIRECTORY)
  install(FILES ${PROJECT_SOURCE_DIR}/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/rangerig/${folder})
endforeach()

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/rangerig)
install(TARGETS fixtures drivers estimators EXPORT rangerig INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/rangerig)
install(EXPORT rangerig NAMESPACE rangerig:: FILE rangerig-targets.cmake DESTINATION ${config_folder})
write_basic_package_version_file(rangerig-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES rangerig-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/rangerig-config-version.cmake DESTINATION ${config_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The rangerig maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Walks an operator through scripted placements, runs filters live, compares them with
surveyed truth and writes acceptance reports. Includes the daemon, and the estimators and
drivers as static libraries.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS adduser)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "avrdude, libfmt-dev, libre2-dev, libserialport-dev, libuchardet-dev, libyaml-cpp-dev, pkg-config")
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA debian/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
