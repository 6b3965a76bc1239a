# Finds what the library links to, and sets phel_dependencies. Installed too, for users of the
# static library.

# SUNDIALS's package accepts only requests for its own major version, so ask for none.
find_package(SUNDIALS REQUIRED)
if(SUNDIALS_VERSION VERSION_LESS 6.4)
  message(FATAL_ERROR "phel needs SUNDIALS 6.4 or later; ${SUNDIALS_DIR} has ${SUNDIALS_VERSION}")
endif()
if(NOT TARGET SUNDIALS::sunlinsolklu)
  message(FATAL_ERROR "phel needs a SUNDIALS built with KLU; the one in ${SUNDIALS_DIR} is not")
endif()

# Imports a library that has no CMake package of its own as phel::<name>.
function(phel_import name header)
  if(TARGET phel::${name})
    return()
  endif()
  string(TOUPPER ${name} prefix)
  find_path(${prefix}_INCLUDE_DIR ${header} PATH_SUFFIXES suitesparse REQUIRED)
  find_library(${prefix}_LIBRARY ${name} REQUIRED)
  add_library(phel::${name} UNKNOWN IMPORTED)
  set_target_properties(phel::${name} PROPERTIES IMPORTED_LOCATION "${${prefix}_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${${prefix}_INCLUDE_DIR}")
endfunction()

phel_import(klu klu.h)
phel_import(yaml yaml.h)
phel_import(jansson jansson.h)

set(phel_dependencies SUNDIALS::kinsol SUNDIALS::ida SUNDIALS::arkode SUNDIALS::sunlinsolklu
  SUNDIALS::sunlinsolspbcgs phel::klu phel::yaml phel::jansson m)
