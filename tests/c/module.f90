! Passes each kind of argument through the Fortran module, in one process, in a folder that holds g.el.
module listeners
  use purlin
  implicit none
contains
  integer(c_int32_t) function add_corners(user, ids, matches, width) bind(c)
    type(c_ptr), value :: user
    integer(c_int64_t), intent(in) :: ids(*)
    integer(c_int64_t), value :: matches, width
    integer(c_int64_t), pointer :: total
    call c_f_pointer(user, total)
    total = total + sum(ids(:matches * width))
    add_corners = 0
  end function
end module

program module_test
  use listeners
  implicit none
  integer, parameter :: long = c_int64_t
  character(20), parameter :: people(3) = [character(20) :: 'cy', 'ann lee', 'bob']
  character(:), allocatable :: text
  character(kind=c_char, len=3), target :: format = 'el' // c_null_char
  integer(long), target :: corners = 0
  integer(long) :: edges, ids(3)
  integer :: version
  real(c_double) :: values(3) = [1, 2, 3]
  procedure(purlin_match_callback), pointer :: callback
  type(purlin_context) :: context
  type(purlin_graph) :: graph, named, unset
  type(purlin_ghosts) :: ghosts
  type(purlin_names) :: names
  type(purlin_pattern) :: pattern
  type(purlin_read_options) :: reading
  type(purlin_result) :: found
  type(purlin_uint128) :: matches

  call ok(purlin_version(version))
  call expect(version == PURLIN_MODULE_VERSION .and. PURLIN_UNREACHED == huge(edges), 'the constants')
  call ok(purlin_context_create_alone(2, context))
  call ok(purlin_read_options_init(reading, c_sizeof(reading)))
  reading%format = c_loc(format)
  reading%directed = PURLIN_YES
  call ok(purlin_graph_read(context, 'g.el   ', reading, graph))
  call ok(purlin_graph_size(graph, edges=edges))
  call expect(edges == 15, 'an output that is asked for alone')

  call ok(purlin_components(graph, found))
  call purlin_result_free(found)
  call ok(purlin_context_next_note(context, text))
  call expect(index(text, 'directions') > 0, 'a note')
  call ok(purlin_context_next_note(context, text))
  call expect(.not. allocated(text), 'the end of the notes')
  call expect(purlin_bfs(graph, 99_long, result=found) == PURLIN_ERROR_INPUT, 'an unknown source')
  call expect(index(purlin_last_error(), '99') > 0, 'its message')
  call expect(purlin_cores(unset, found) == PURLIN_ERROR_ARGUMENT, 'a handle that was never set')

  call ok(purlin_pattern_parse('4-clique', 0, pattern))
  call ok(purlin_count_matches(graph, pattern, count=matches))
  callback => add_corners
  call ok(purlin_for_each_match(graph, pattern, c_funloc(callback), c_loc(corners), edges))
  call expect(matches%low == 2 .and. corners == 60, 'the matches')

  call ok(purlin_graph_from_name_list(context, people, 3_long, [0_long, 1_long], edges=1_long, graph=named))
  call ok(purlin_graph_find_names(named, people, 3_long, ids, 3_long))
  call expect(all(ids == [2, 0, 1]), 'a list of names')
  call expect(purlin_graph_find_names(named, people, 9_long, ids, 3_long) == PURLIN_ERROR_ARGUMENT, 'a short list')
  call ok(purlin_graph_names(named, ids, 3_long, names))
  call ok(purlin_names_get(names, 1_long, text))
  call expect(text == 'ann lee' .and. len(text) == 7, 'a name')
  call ok(purlin_ghosts_create(named, ghosts))
  call ok(purlin_ghosts_reduce(ghosts, values, 3_long, 1_long, PURLIN_TYPE_DOUBLE, PURLIN_REDUCE_SUM))
  call ok(purlin_result_from_real_values(named, values, 3_long, found))
  call ok(purlin_result_write(found, 'values.csv'))

contains

  subroutine ok(status)
    integer, intent(in) :: status
    call expect(status == PURLIN_OK, purlin_last_error())
  end subroutine

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop what
  end subroutine

end program
