# A locale with a decimal comma, which few machines have installed. Its source is in the package
# `locales`; without that, the one test that needs it is skipped.
if(NOT EXISTS ${CMAKE_CURRENT_BINARY_DIR}/comma/LC_NUMERIC)
  execute_process(COMMAND localedef -i de_DE -f ISO-8859-1 ${CMAKE_CURRENT_BINARY_DIR}/comma
    OUTPUT_QUIET ERROR_QUIET)
endif()
add_compile_definitions(LOCALE_FOLDER="${CMAKE_CURRENT_BINARY_DIR}")
phel_add_area_tests()
