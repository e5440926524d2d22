# The compiled benchmarks. scripts/bench turns them on, builds and runs them; nothing else needs the peers.
option(RANGERIG_BENCH "Offer the benchmarks, which need Google Benchmark, Orocos BFL and OpenCV" OFF)
if(NOT RANGERIG_BENCH)
  return()
endif()

# Undoes the tests' -O0: the peers' templates and ours get the product's optimisation.
get_directory_property(options COMPILE_OPTIONS)
list(REMOVE_ITEM options -O0)
set_directory_properties(PROPERTIES COMPILE_OPTIONS "${options}")

find_package(benchmark REQUIRED)
# BFL's pkg-config file is broken, and OpenCV's comes only with all of OpenCV.
find_library(BFL_LIBRARY orocos-bfl REQUIRED)
find_library(OPENCV_CORE_LIBRARY opencv_core REQUIRED)
find_library(OPENCV_VIDEO_LIBRARY opencv_video REQUIRED)
find_path(OPENCV_HEADERS opencv2/video/tracking.hpp PATH_SUFFIXES opencv4 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS filters/*.cpp)
add_executable(bench_filters EXCLUDE_FROM_ALL ${sources})
target_include_directories(bench_filters SYSTEM PRIVATE ${OPENCV_HEADERS})
target_link_libraries(bench_filters PRIVATE estimators fmt::fmt benchmark::benchmark ${BFL_LIBRARY}
                                            ${OPENCV_CORE_LIBRARY} ${OPENCV_VIDEO_LIBRARY})

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} live/*.cpp)
add_executable(bench_live EXCLUDE_FROM_ALL ${sources})
target_link_libraries(bench_live PRIVATE rig fmt::fmt Threads::Threads)
rangerig_compile_by_folder(bench_live)
