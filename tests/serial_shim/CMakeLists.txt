# libserialport cannot open a pseudo-terminal. The shim lets it, so the path that real ports take is tested.
add_library(serial_shim SHARED shim.c)
# It is loaded before any sanitizer's runtime.
target_compile_options(serial_shim PRIVATE -fno-sanitize=all)
target_link_options(serial_shim PRIVATE -fno-sanitize=all)

add_executable(serial_port_tests serial_port_test.cpp)
target_link_libraries(serial_port_tests PRIVATE test_support drivers ${CMAKE_DL_LIBS})
add_dependencies(serial_port_tests serial_shim)

add_test(NAME "drivers: libserialport" COMMAND serial_port_tests)
set_tests_properties("drivers: libserialport" PROPERTIES TIMEOUT 900
                     ENVIRONMENT LD_PRELOAD=$<TARGET_FILE:serial_shim>
                     ENVIRONMENT_MODIFICATION ASAN_OPTIONS=string_append::verify_asan_link_order=0)
