# A project of its own that uses rangerig's estimators and drivers: installed ones, or fetched with -DRANGERIG_GIT=URL.
cmake_minimum_required(VERSION 3.25)
project(locate LANGUAGES CXX)

if(RANGERIG_GIT)
  include(FetchContent)
  set(RANGERIG_REVISION main CACHE STRING "The branch, tag or commit to fetch")
  FetchContent_Declare(rangerig GIT_REPOSITORY ${RANGERIG_GIT} GIT_TAG ${RANGERIG_REVISION})
  FetchContent_MakeAvailable(rangerig)
else()
  find_package(rangerig 0.1 REQUIRED)
endif()

add_executable(locate locate.cpp)
target_link_libraries(locate PRIVATE rangerig::estimators rangerig::drivers)
