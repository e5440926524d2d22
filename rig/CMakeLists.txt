find_package(CLI11 REQUIRED)
find_package(spdlog REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(SQLiteCpp REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
pkg_check_modules(daemon_libraries REQUIRED IMPORTED_TARGET cpp-httplib libsystemd libqrencode)

rangerig_library(rig EXCLUDE "^main\\.cpp$")
rangerig_catalog(rig rig/cli/command.h Command commands commands/*_command.cpp)
rangerig_embed(rig page_files page/*.*)
target_link_libraries(rig PUBLIC reports drivers
                      PRIVATE CLI11::CLI11 spdlog::spdlog SQLiteCpp SQLite::SQLite3 OpenSSL::Crypto
                              PkgConfig::daemon_libraries Threads::Threads)

add_executable(rangerig main.cpp)
target_link_libraries(rangerig PRIVATE rig)
set_target_properties(rangerig PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
