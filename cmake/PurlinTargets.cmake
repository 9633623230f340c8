# Defines Purlin::purlin and Purlin::purlin_static, for an installed copy or for one built in place.

# The MPI language to link: C, or CXX in a project without C.
get_property(_purlin_languages GLOBAL PROPERTY ENABLED_LANGUAGES)
if("C" IN_LIST _purlin_languages)
  set(_purlin_language C)
  set(_purlin_extension c)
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
endfunction()
