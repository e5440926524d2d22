# One libFuzzer program with a target for each parser. scripts/fuzz configures it, with Clang.
if(NOT RANGERIG_FUZZ)
  return()
endif()

# The parsers alone are compiled, not the libraries round them: most of the build's time goes on the mathematics.
set(root ${PROJECT_SOURCE_DIR})
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp ${root}/drivers/devices/*.cpp ${root}/drivers/replay/*.cpp
     ${root}/drivers/timing/*.cpp)
file(GLOB driver_sources CONFIGURE_DEPENDS ${root}/drivers/*.cpp)
add_executable(fuzz ${sources} ${driver_sources}
  ${root}/drivers/transport/rfc2217.cpp
  ${root}/reports/inertial/calibration_blocks.cpp
  ${root}/reports/methods/radio_map_file.cpp
  ${root}/reports/placements/calibration_file.cpp
  ${root}/rig/monitor/layout_search.cpp
  ${root}/rig/monitor/line_tables.cpp
  ${root}/rig/monitor/range_matching.cpp
  ${root}/tests/support/files.cpp
  ${root}/tests/support/source_folder.cpp)
set_source_files_properties(${root}/tests/support/source_folder.cpp PROPERTIES
                            COMPILE_DEFINITIONS RANGERIG_SOURCE_DIR="${root}")
rangerig_catalog(fuzz drivers/catalog.h DeviceKind device_kinds ${root}/drivers/devices/*/*_kind.cpp)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)
target_link_libraries(fuzz PRIVATE fixtures fmt::fmt PkgConfig::re2)
target_compile_options(fuzz PRIVATE -O1)
target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
