cmake_minimum_required(VERSION 3.21)
project(phel VERSION 0.1.0 LANGUAGES C)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(SUNDIALS REQUIRED)
find_package(OpenMP)

# Flags and dependencies of all our own C code.
add_library(phel_internal INTERFACE)
target_include_directories(phel_internal INTERFACE include src)
target_compile_definitions(phel_internal INTERFACE _XOPEN_SOURCE=700 PHEL_VERSION="${PROJECT_VERSION}")
target_compile_options(phel_internal INTERFACE -ffp-contract=off -fno-math-errno)
target_link_libraries(phel_internal INTERFACE SUNDIALS::kinsol SUNDIALS::ida SUNDIALS::arkode
  SUNDIALS::sunlinsolklu SUNDIALS::sunlinsolspbcgs yaml jansson m)
if(OpenMP_C_FOUND)
  target_link_libraries(phel_internal INTERFACE OpenMP::OpenMP_C)
endif()

file(GLOB library_sources CONFIGURE_DEPENDS src/support/*.c src/model/*.c src/system/*.c
  src/solver/*.c src/scheme/*.c src/simulation/*.c)
add_library(phel_objects OBJECT ${library_sources})
target_link_libraries(phel_objects PUBLIC phel_internal)
include(cmake/kernels.cmake)
