# rangerig_compile_by_folder(TARGET): compiles the sources of each folder as one unit. Library headers take most
# of a file's compile time, so this cuts a cold build to a third. The price: a file's private names must differ
# from its neighbours'. -DRANGERIG_UNITY=OFF compiles each file alone.
function(rangerig_compile_by_folder target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    get_filename_component(folder ${source} DIRECTORY)
    string(MAKE_C_IDENTIFIER "${target}/${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${RANGERIG_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# rangerig_library(NAME [EXCLUDE regex]): one static library from every .cpp file under this folder.
function(rangerig_library name)
  cmake_parse_arguments(ARG "" "EXCLUDE" "" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  if(ARG_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX ${ARG_EXCLUDE})
  endif()
  add_library(${name} STATIC ${sources})
  add_library(rangerig::${name} ALIAS ${name})
  set_target_properties(${name} PROPERTIES OUTPUT_NAME rangerig_${name})
  target_compile_features(${name} PUBLIC cxx_std_20)
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(${name} PRIVATE fmt::fmt)
  rangerig_compile_by_folder(${name})
endfunction()

# rangerig_catalog(TARGET HEADER TYPE FUNCTION GLOB): defines `const std::vector<TYPE>& FUNCTION()`. Each
# file that matches GLOB gives one entry, through a function with the file's own name.
function(rangerig_catalog target header type function pattern)
  file(GLOB files CONFIGURE_DEPENDS ${pattern})
  set(declarations "")
  set(entries "")
  foreach(file IN LISTS files)
    get_filename_component(entry ${file} NAME_WE)
    string(APPEND declarations "${type} ${entry}();\n")
    string(APPEND entries "${entry}(), ")
  endforeach()
  configure_file(${PROJECT_SOURCE_DIR}/cmake/catalog.cpp.in ${function}.cpp @ONLY)
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
endfunction()

# rangerig_embed(TARGET FUNCTION GLOB): defines `std::span<const EmbeddedFile> FUNCTION()`.
function(rangerig_embed target function pattern)
  file(GLOB files CONFIGURE_DEPENDS ${pattern})
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DFUNCTION=${function} "-DFILES=${files}" -DOUTPUT=${output}
            -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
    DEPENDS ${files} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake VERBATIM)
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
endfunction()
