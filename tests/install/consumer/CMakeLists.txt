# A user's project. It takes phel from the git repository PHEL_URL if that is set, else as installed.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C CXX)
add_compile_options(-Wall -Wextra -Wpedantic -Werror)

if(PHEL_URL)
  include(FetchContent)
  FetchContent_Declare(phel GIT_REPOSITORY ${PHEL_URL} GIT_TAG main)
  FetchContent_MakeAvailable(phel)
else()
  find_package(phel 0.1 REQUIRED COMPONENTS ${COMPONENTS})
endif()

add_executable(fall_c fall.c)
add_executable(fall_cpp fall.cpp)
target_link_libraries(fall_c PRIVATE phel::phel)
target_link_libraries(fall_cpp PRIVATE phel::phel)

if(TARGET phel::static)
  add_executable(fall_static fall.c)
  target_link_libraries(fall_static PRIVATE phel::static)
endif()
