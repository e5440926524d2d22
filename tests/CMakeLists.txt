find_package(Catch2 2.13 REQUIRED)
find_package(rapidcheck REQUIRED)
include(Catch)

# Test code is not worth optimising: it would double the build for no gain in run time.
add_compile_options(-O0)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC Catch2::Catch2 fixtures fmt::fmt rapidcheck Eigen3::Eigen Threads::Threads)
set_source_files_properties(support/source_folder.cpp PROPERTIES
                            COMPILE_DEFINITIONS RANGERIG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# One program a folder, linked to that folder's library alone, so a call against the arrows fails to link.
foreach(folder fixtures drivers estimators reports rig)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
  add_executable(${folder}_tests ${sources})
  target_link_libraries(${folder}_tests PRIVATE test_support ${folder})
  rangerig_compile_by_folder(${folder}_tests)
  catch_discover_tests(${folder}_tests TEST_PREFIX "${folder}: "
                       PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:" TIMEOUT 900)
endforeach()

# Test programs with needs of their own (a preloaded shim, the AVR simulator) keep them in their folder.
file(GLOB special_lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS special_lists)
  get_filename_component(folder ${list} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
