# Builds against an installed Purlin: cmake -S fortran_examples -B build -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.16)
project(purlin_fortran_examples Fortran)

# A project that has added Purlin's source folder has the target already.
if(NOT TARGET Purlin::fortran)
  find_package(Purlin 1.2 REQUIRED)
endif()

add_executable(ring ring.f90)
target_link_libraries(ring PRIVATE Purlin::fortran)
