# Runs the built firmware in simavr. Its package file is not used, since it asks for libelf's as well.
find_path(RANGERIG_SIMAVR_HEADERS sim_avr.h PATH_SUFFIXES simavr)
find_library(RANGERIG_SIMAVR simavr)

if(NOT TARGET firmware OR NOT RANGERIG_SIMAVR_HEADERS OR NOT RANGERIG_SIMAVR)
  add_test(NAME firmware COMMAND ${CMAKE_COMMAND} -E echo "SKIPPED: needs gcc-avr, avr-libc and libsimavr-dev")
  set_tests_properties(firmware PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:")
  return()
endif()

add_executable(firmware_tests firmware_test.cpp simulated_board.cpp sensor_models.cpp)
add_dependencies(firmware_tests firmware)
target_include_directories(firmware_tests SYSTEM PRIVATE ${RANGERIG_SIMAVR_HEADERS})
target_link_libraries(firmware_tests PRIVATE test_support drivers ${RANGERIG_SIMAVR})
set_source_files_properties(simulated_board.cpp PROPERTIES
                            COMPILE_DEFINITIONS RANGERIG_FIRMWARE="${PROJECT_BINARY_DIR}/inertial-board.elf")
# simavr has no call that frees all that it allocates.
catch_discover_tests(firmware_tests TEST_PREFIX "firmware: " PROPERTIES TIMEOUT 900 ENVIRONMENT LSAN_OPTIONS=detect_leaks=0)
