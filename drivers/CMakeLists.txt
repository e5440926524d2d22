pkg_check_modules(serialport REQUIRED IMPORTED_TARGET libserialport)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)

rangerig_library(drivers)
rangerig_catalog(drivers drivers/catalog.h DeviceKind device_kinds devices/*/*_kind.cpp)
target_link_libraries(drivers PUBLIC fixtures PRIVATE PkgConfig::serialport PkgConfig::re2)

if(RANGERIG_PROGRAM)
  add_subdirectory(firmware)
endif()
