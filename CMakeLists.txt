cmake_minimum_required(VERSION 3.25)
project(rangerig VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Hardware-in-the-loop test rig for indoor positioning hardware")

option(RANGERIG_PROGRAM "Build the program, not only the estimators and drivers" ${PROJECT_IS_TOP_LEVEL})
option(RANGERIG_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(RANGERIG_UNITY "Compile each folder as one unit" ON)
set(RANGERIG_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

include(cmake/toolchain.cmake)
include(cmake/targets.cmake)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)

add_subdirectory(fixtures)
add_subdirectory(drivers)
add_subdirectory(estimators)
if(NOT RANGERIG_PROGRAM)
  return()
endif()

find_package(nlohmann_json REQUIRED)
add_subdirectory(reports)
add_subdirectory(rig)
add_subdirectory(packaging)

if(RANGERIG_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
