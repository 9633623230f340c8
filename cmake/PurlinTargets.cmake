# Defines Purlin::purlin and Purlin::purlin_static, and Purlin::fortran if the project has that
# language, for an installed copy or for one built in place.

# The MPI language to link: the first of these that the project has.
get_property(_purlin_languages GLOBAL PROPERTY ENABLED_LANGUAGES)
if("C" IN_LIST _purlin_languages)
  set(_purlin_language C)
  set(_purlin_extension c)
elseif("Fortran" IN_LIST _purlin_languages AND NOT "CXX" IN_LIST _purlin_languages)
  set(_purlin_language Fortran)
  set(_purlin_extension f90)
else()
  set(_purlin_language CXX)
  set(_purlin_extension cpp)
endif()

function(_purlin_add_targets library_dir include_dir mpi)
  add_library(Purlin::purlin SHARED IMPORTED ${ARGN})
  add_library(Purlin::purlin_static STATIC IMPORTED ${ARGN})
  set_target_properties(Purlin::purlin PROPERTIES
    IMPORTED_LOCATION "${library_dir}/libpurlin.so.1"
    IMPORTED_SONAME libpurlin.so.1
    INTERFACE_INCLUDE_DIRECTORIES "${include_dir}"
    INTERFACE_LINK_LIBRARIES "${mpi}")
  set_target_properties(Purlin::purlin_static PROPERTIES
    IMPORTED_LOCATION "${library_dir}/libpurlin.a"
    INTERFACE_INCLUDE_DIRECTORIES "${include_dir}"
    INTERFACE_LINK_LIBRARIES "${mpi};pthread;dl;m")
  # Otherwise mpi.h brings MPI's old C++ bindings, whose library is not linked.
  set_target_properties(Purlin::purlin Purlin::purlin_static PROPERTIES
    INTERFACE_COMPILE_DEFINITIONS "OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX")

  # A compiled module serves one compiler, so the project builds it, if it links this target.
  if("Fortran" IN_LIST _purlin_languages AND NOT TARGET purlin_fortran)
    set(modules "${CMAKE_CURRENT_BINARY_DIR}/purlin_modules")
    file(MAKE_DIRECTORY "${modules}")
    add_library(purlin_fortran STATIC EXCLUDE_FROM_ALL "${include_dir}/purlin.f90")
    add_library(Purlin::fortran ALIAS purlin_fortran)
    set_target_properties(purlin_fortran PROPERTIES
      Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
    target_include_directories(purlin_fortran PUBLIC "${modules}")
    target_link_libraries(purlin_fortran PUBLIC Purlin::purlin)
    find_package(MPI QUIET COMPONENTS Fortran)
    if(MPI_Fortran_FOUND)
      target_link_libraries(purlin_fortran PUBLIC MPI::MPI_Fortran)
    endif()
  endif()
endfunction()
