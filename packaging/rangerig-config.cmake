# find_package(rangerig) gives rangerig::estimators and rangerig::drivers. They are static, so what they use is found too.
include(CMakeFindDependencyMacro)
find_dependency(fmt)
find_dependency(yaml-cpp)
find_dependency(PkgConfig)
pkg_check_modules(uchardet REQUIRED QUIET IMPORTED_TARGET uchardet)
pkg_check_modules(serialport REQUIRED QUIET IMPORTED_TARGET libserialport)
pkg_check_modules(re2 REQUIRED QUIET IMPORTED_TARGET re2)
include(${CMAKE_CURRENT_LIST_DIR}/rangerig-targets.cmake)
