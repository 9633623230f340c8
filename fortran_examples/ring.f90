! A Fortran program's own mesh, in 32-bit arrays that count from 1: a ring with 100 vertices a rank.
! It partitions the ring, and gets each vertex's part on the rank that passed it. Usage: ring OUTPUT
program ring
  use, intrinsic :: iso_fortran_env, only: error_unit, int64
  use mpi_f08
  use purlin
  implicit none
  integer, parameter :: own = 100
  integer :: provided, rank, ranks, at, xadj(own + 1), adjncy(own)
  integer, allocatable :: vtxdist(:)
  integer(int64) :: cut, parts(own), in_first
  character(4096) :: path
  type(purlin_context) :: context
  type(purlin_array_options) :: options
  type(purlin_graph) :: graph
  type(purlin_result) :: halves, mine

  call MPI_Init_thread(MPI_THREAD_FUNNELED, provided)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks)
  call check(purlin_context_create(MPI_COMM_WORLD%MPI_VAL, 0, context))

  ! Each vertex lists only the next one.
  allocate (vtxdist, source=[(at * own + 1, at=0, ranks)])
  xadj = [(at, at=1, own + 1)]
  adjncy = [(mod(rank * own + at, ranks * own) + 1, at=1, own)]
  call check(purlin_array_options_init(options, c_sizeof(options)))
  options%index_type = PURLIN_TYPE_INT32
  options%one_based = 1
  call check(purlin_graph_from_csr_arrays(context, vtxdist, xadj, adjncy, options=options, graph=graph))

  call check(purlin_partition(graph, 2, 1_int64, halves))
  call check(purlin_result_total(halves, PURLIN_TOTAL_CUT_EDGES, cut))
  call check(purlin_result_to_callers_layout(halves, mine))
  call check(purlin_result_column(mine, PURLIN_COLUMN_PART, parts, size(parts, kind=int64)))
  call MPI_Reduce(count(parts == 0, kind=int64), in_first, 1, MPI_INTEGER8, MPI_SUM, 0, MPI_COMM_WORLD)
  if (rank == 0) print '("cut ", i0, " edges, with ", i0, " vertices in part 0")', cut, in_first

  call get_command_argument(1, path)
  call check(purlin_result_write(halves, path))

  call purlin_result_free(mine)
  call purlin_result_free(halves)
  call purlin_graph_free(graph)
  call purlin_context_free(context)
  call MPI_Finalize()

contains

  ! A collective call fails alike on every rank, so all can leave in order and one can speak.
  subroutine check(status)
    integer, intent(in) :: status
    if (status == PURLIN_OK) return
    if (rank == 0) write (error_unit, '(2a)') 'error: ', purlin_last_error()
    call MPI_Finalize()
    stop 1
  end subroutine

end program
