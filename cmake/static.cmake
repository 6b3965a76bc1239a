# libphel.a. An archive of plain objects would show its internal symbols to the user's program, so
# link the objects into one first, and make all but the API local to it.
set(merged ${PROJECT_BINARY_DIR}/phel.o)
add_custom_command(OUTPUT ${merged}
  COMMAND ${CMAKE_C_COMPILER} -r -nostdlib -o ${merged} ${phel_library_objects}
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${merged}
  DEPENDS phel ${phel_library_objects}
  COMMENT "Merging the static library's objects"
  COMMAND_EXPAND_LISTS VERBATIM)

add_library(phel_static STATIC ${merged})
set_target_properties(phel_static PROPERTIES OUTPUT_NAME phel EXPORT_NAME static LINKER_LANGUAGE C)
target_link_libraries(phel_static
  PUBLIC phel_headers PRIVATE ${phel_dependencies} ${phel_openmp_libraries})
add_library(phel::static ALIAS phel_static)
