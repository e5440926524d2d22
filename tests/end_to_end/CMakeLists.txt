# Debian's own interpreter is the one that sees Debian's Python packages.
find_program(RANGERIG_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH REQUIRED)

file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME "end to end: ${name}" COMMAND ${RANGERIG_PYTHON} -B ${script})
  set_tests_properties("end to end: ${name}" PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 1200
                       ENVIRONMENT RANGERIG_BUILD=${PROJECT_BINARY_DIR})
endforeach()
