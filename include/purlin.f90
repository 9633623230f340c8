! Purlin for Fortran 2018. SPDX-License-Identifier: MIT OR Apache-2.0
! Generated from purlin.h by `make header`. Do not edit.
!
! The rules at the top of purlin.h hold here. Leave an optional argument out where C passes NULL.
! Trailing blanks are no part of a string. Unsigned numbers are signed ones of the same size.
module purlin
  use, intrinsic :: iso_c_binding
  implicit none
  private :: from_c, to_c, list_to_c

  integer(c_int32_t), parameter :: PURLIN_MODULE_VERSION = 10200
  integer(c_int32_t), parameter :: PURLIN_TYPE_NONE = 0
  integer(c_int32_t), parameter :: PURLIN_TYPE_INT32 = 1
  integer(c_int32_t), parameter :: PURLIN_TYPE_UINT32 = 2
  integer(c_int32_t), parameter :: PURLIN_TYPE_INT64 = 3
  integer(c_int32_t), parameter :: PURLIN_TYPE_UINT64 = 4
  integer(c_int32_t), parameter :: PURLIN_TYPE_FLOAT = 5
  integer(c_int32_t), parameter :: PURLIN_TYPE_DOUBLE = 6
  integer(c_int32_t), parameter :: PURLIN_REDUCE_SUM = 0
  integer(c_int32_t), parameter :: PURLIN_REDUCE_MIN = 1
  integer(c_int32_t), parameter :: PURLIN_REDUCE_MAX = 2
  integer(c_int32_t), parameter :: PURLIN_DETECT = 0
  integer(c_int32_t), parameter :: PURLIN_YES = 1
  integer(c_int32_t), parameter :: PURLIN_NO = 2
  integer(c_int32_t), parameter :: PURLIN_WEIGHTS_NONE = 0
  integer(c_int32_t), parameter :: PURLIN_WEIGHTS_ANY = 1
  integer(c_int32_t), parameter :: PURLIN_WEIGHTS_NONNEGATIVE = 2
  integer(c_int32_t), parameter :: PURLIN_WEIGHTS_LENGTHS = 3
  integer(c_int32_t), parameter :: PURLIN_DECIMAL_POINT = 1
  integer(c_int32_t), parameter :: PURLIN_DECIMAL_COMMA = 2
  integer(c_int32_t), parameter :: PURLIN_MERGE_NONE = 0
  integer(c_int32_t), parameter :: PURLIN_MERGE_MIN = 1
  integer(c_int32_t), parameter :: PURLIN_MERGE_MAX = 2
  integer(c_int32_t), parameter :: PURLIN_MERGE_SUM = 3
  integer(c_int32_t), parameter :: PURLIN_MODEL_KRONECKER = 0
  integer(c_int32_t), parameter :: PURLIN_MODEL_UNIFORM = 1
  integer(c_int32_t), parameter :: PURLIN_MODEL_GRID = 2
  integer(c_int32_t), parameter :: PURLIN_MODEL_CLUSTERED = 3
  integer(c_int32_t), parameter :: PURLIN_MODEL_GEOMETRIC = 4
  integer(c_int32_t), parameter :: PURLIN_COLUMN_VERTEX = 1
  integer(c_int32_t), parameter :: PURLIN_COLUMN_NEIGHBOUR = 2
  integer(c_int32_t), parameter :: PURLIN_COLUMN_DEPTH = 3
  integer(c_int32_t), parameter :: PURLIN_COLUMN_PARENT = 4
  integer(c_int32_t), parameter :: PURLIN_COLUMN_COMPONENT = 5
  integer(c_int32_t), parameter :: PURLIN_COLUMN_TRIANGLES = 6
  integer(c_int32_t), parameter :: PURLIN_COLUMN_SUPPORT = 7
  integer(c_int32_t), parameter :: PURLIN_COLUMN_TRUSSNESS = 8
  integer(c_int32_t), parameter :: PURLIN_COLUMN_GROUP = 9
  integer(c_int32_t), parameter :: PURLIN_COLUMN_GROUPS_TOUCHED = 10
  integer(c_int32_t), parameter :: PURLIN_COLUMN_SCORE = 11
  integer(c_int32_t), parameter :: PURLIN_COLUMN_PART = 12
  integer(c_int32_t), parameter :: PURLIN_COLUMN_CORE = 13
  integer(c_int32_t), parameter :: PURLIN_COLUMN_DISTANCE = 14
  integer(c_int32_t), parameter :: PURLIN_COLUMN_LABEL = 15
  integer(c_int32_t), parameter :: PURLIN_COLUMN_COEFFICIENT = 16
  integer(c_int32_t), parameter :: PURLIN_COLUMN_VALUE = 17
  integer(c_int32_t), parameter :: PURLIN_COLUMN_ORIGINAL = 18
  integer(c_int64_t), parameter :: PURLIN_UNREACHED = 9223372036854775807_c_int64_t
  integer(c_int32_t), parameter :: PURLIN_BFS_AUTO = 0
  integer(c_int32_t), parameter :: PURLIN_BFS_TOP_DOWN = 1
  integer(c_int32_t), parameter :: PURLIN_BFS_BOTTOM_UP = 2
  integer(c_int32_t), parameter :: PURLIN_UPDATE_LOCK_FREE = 0
  integer(c_int32_t), parameter :: PURLIN_UPDATE_LOCKED = 1
  integer(c_int32_t), parameter :: PURLIN_SCALE_PRESERVE = 0
  integer(c_int32_t), parameter :: PURLIN_SCALE_DFF = 1
  integer(c_int32_t), parameter :: PURLIN_SCALE_GROW = 2
  integer(c_int32_t), parameter :: PURLIN_FIRE_WILD = 0
  integer(c_int32_t), parameter :: PURLIN_FIRE_HALTED = 1
  integer(c_int32_t), parameter :: PURLIN_STITCH_RING = 0
  integer(c_int32_t), parameter :: PURLIN_STITCH_RANDOM = 1
  integer(c_int32_t), parameter :: PURLIN_STITCH_NONE = 2
  integer(c_int32_t), parameter :: PURLIN_PLACEMENT_AUTO = 0
  integer(c_int32_t), parameter :: PURLIN_PLACEMENT_REPLICATED = 1
  integer(c_int32_t), parameter :: PURLIN_PLACEMENT_PARTITIONED = 2
  integer(c_int32_t), parameter :: PURLIN_LABELS_NONE = 0
  integer(c_int32_t), parameter :: PURLIN_LABELS_VERTICES = 1
  integer(c_int32_t), parameter :: PURLIN_LABELS_EDGES = 2
  integer(c_int32_t), parameter :: PURLIN_LABELS_BOTH = 3
  integer(c_int32_t), parameter :: PURLIN_OK = 0
  integer(c_int32_t), parameter :: PURLIN_ERROR_ARGUMENT = 1
  integer(c_int32_t), parameter :: PURLIN_ERROR_INPUT = 2
  integer(c_int32_t), parameter :: PURLIN_ERROR_IO = 3
  integer(c_int32_t), parameter :: PURLIN_ERROR_MEMORY = 4
  integer(c_int32_t), parameter :: PURLIN_ERROR_LIMIT = 5
  integer(c_int32_t), parameter :: PURLIN_ERROR_CANCELLED = 6
  integer(c_int32_t), parameter :: PURLIN_ERROR_MPI = 7
  integer(c_int32_t), parameter :: PURLIN_ERROR_INTERNAL = 8
  integer(c_int32_t), parameter :: PURLIN_TOTAL_MAX_DEGREE = 1
  integer(c_int32_t), parameter :: PURLIN_TOTAL_ISOLATED = 2
  integer(c_int32_t), parameter :: PURLIN_TOTAL_SELF_LOOPS_DROPPED = 3
  integer(c_int32_t), parameter :: PURLIN_TOTAL_DUPLICATES_DROPPED = 4
  integer(c_int32_t), parameter :: PURLIN_TOTAL_REACHED = 5
  integer(c_int32_t), parameter :: PURLIN_TOTAL_MAX_DEPTH = 6
  integer(c_int32_t), parameter :: PURLIN_TOTAL_COMPONENTS = 7
  integer(c_int32_t), parameter :: PURLIN_TOTAL_LARGEST = 8
  integer(c_int32_t), parameter :: PURLIN_TOTAL_TRIANGLES = 9
  integer(c_int32_t), parameter :: PURLIN_TOTAL_MAX_TRUSS = 10
  integer(c_int32_t), parameter :: PURLIN_TOTAL_TRUSS_EDGES = 11
  integer(c_int32_t), parameter :: PURLIN_TOTAL_GROUPS = 12
  integer(c_int32_t), parameter :: PURLIN_TOTAL_INFLUENCERS = 13
  integer(c_int32_t), parameter :: PURLIN_TOTAL_ITERATIONS = 14
  integer(c_int32_t), parameter :: PURLIN_TOTAL_CONVERGED = 15
  integer(c_int32_t), parameter :: PURLIN_TOTAL_VERTICES = 16
  integer(c_int32_t), parameter :: PURLIN_TOTAL_EDGES = 17
  integer(c_int32_t), parameter :: PURLIN_TOTAL_CUT_EDGES = 18
  integer(c_int32_t), parameter :: PURLIN_TOTAL_IMBALANCE = 19
  integer(c_int32_t), parameter :: PURLIN_TOTAL_DENSITY = 20
  integer(c_int32_t), parameter :: PURLIN_TOTAL_MEAN_DEGREE = 21
  integer(c_int32_t), parameter :: PURLIN_TOTAL_CLUSTERING = 22
  integer(c_int32_t), parameter :: PURLIN_TOTAL_MEAN_DISTANCE = 23
  integer(c_int32_t), parameter :: PURLIN_TOTAL_LOADING_SECONDS = 24
  integer(c_int32_t), parameter :: PURLIN_TOTAL_SPREADING_SECONDS = 25
  integer(c_int32_t), parameter :: PURLIN_TOTAL_BURN_REQUEST_SECONDS = 26
  integer(c_int32_t), parameter :: PURLIN_TOTAL_HEARTBEAT_SECONDS = 27
  integer(c_int32_t), parameter :: PURLIN_TOTAL_WAITING_SECONDS = 28
  integer(c_int32_t), parameter :: PURLIN_TOTAL_STITCHING_SECONDS = 29
  integer(c_int32_t), parameter :: PURLIN_TOTAL_MAX_CORE = 30
  integer(c_int32_t), parameter :: PURLIN_TOTAL_MAX_DISTANCE = 31
  integer(c_int32_t), parameter :: PURLIN_TOTAL_COMMUNITIES = 32
  integer(c_int32_t), parameter :: PURLIN_TOTAL_CUT_WEIGHT = 33
  integer(c_int32_t), parameter :: PURLIN_TOTAL_ASSORTATIVITY = 34
  integer(c_int32_t), parameter :: PURLIN_TOTAL_DEGREE_KS = 35
  integer(c_int32_t), parameter :: PURLIN_TOTAL_LARGEST_SHARE = 36
  integer(c_int32_t), parameter :: PURLIN_TOTAL_HUB_DEGREE = 37
  integer(c_int32_t), parameter :: PURLIN_TOTAL_GOAL_MEAN_DEGREE = 38
  integer(c_int32_t), parameter :: PURLIN_TOTAL_GOAL_CLUSTERING = 39
  integer(c_int32_t), parameter :: PURLIN_TOTAL_GOAL_LARGEST_SHARE = 40
  integer(c_int32_t), parameter :: PURLIN_TOTAL_GOAL_HUB_DEGREE = 41
  integer(c_int32_t), parameter :: PURLIN_TOTAL_DENSIFICATION = 42
  integer(c_int32_t), parameter :: PURLIN_TOTAL_HUB_EXPONENT = 43

  ! On 64-bit Linux, a type that holds one pointer is passed as that pointer is.
  type, bind(c) :: purlin_aggregate
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: purlin_context
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: purlin_dsu
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: purlin_emitter
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: purlin_ghosts
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: purlin_graph
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: purlin_names
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: purlin_pattern
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: purlin_pattern_list
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: purlin_result
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: purlin_truss
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: purlin_read_options
    integer(c_int64_t) :: size
    type(c_ptr) :: format
    type(c_ptr) :: offsets_path
    integer(c_int32_t) :: directed
    integer(c_int32_t) :: header
    integer(c_int64_t) :: names
    type(c_ptr) :: columns
    type(c_ptr) :: delimiter
    integer(c_int32_t) :: weights
    integer(c_int32_t) :: merge
    type(c_ptr) :: edge_labels
    integer(c_int32_t) :: bipartite
    integer(c_int32_t) :: literal
    integer(c_int64_t) :: decimal
  end type

  type, bind(c) :: purlin_array_options
    integer(c_int64_t) :: size
    integer(c_int32_t) :: index_type
    integer(c_int32_t) :: weight_type
    integer(c_int32_t) :: one_based
    integer(c_int32_t) :: directed
    integer(c_int32_t) :: merge
    integer(c_int32_t) :: reserved
  end type

  type, bind(c) :: purlin_generate_options
    integer(c_int64_t) :: size
    integer(c_int64_t) :: seed
    real(c_double) :: locality
    integer(c_int32_t) :: block_size
    integer(c_int32_t) :: degree
    integer(c_int64_t) :: max_weight
  end type

  type, bind(c) :: purlin_bfs_options
    integer(c_int64_t) :: size
    integer(c_int32_t) :: strategy
    integer(c_int32_t) :: parents
  end type

  type, bind(c) :: purlin_sssp_options
    integer(c_int64_t) :: size
    integer(c_int64_t) :: parents
  end type

  type, bind(c) :: purlin_pagerank_options
    integer(c_int64_t) :: size
    real(c_double) :: damping
    real(c_double) :: tolerance
    integer(c_int64_t) :: iterations
    type(c_ptr) :: personalize
    integer(c_int64_t) :: personalize_count
    type(c_ptr) :: personalize_weights
  end type

  type, bind(c) :: purlin_truss_options
    integer(c_int64_t) :: size
    integer(c_int32_t) :: update
    integer(c_int32_t) :: reserved
  end type

  type, bind(c) :: purlin_scale_options
    integer(c_int64_t) :: size
    integer(c_int64_t) :: seed
    real(c_double) :: edge_factor
    type(c_ptr) :: map_path
    integer(c_int32_t) :: method
    integer(c_int32_t) :: fire
    integer(c_int32_t) :: stitch
    integer(c_int32_t) :: round_steps
    real(c_double) :: connectivity
    real(c_double) :: burn_rate
    type(c_ptr) :: partition_path
    real(c_double) :: sample_size
    real(c_double) :: hub_exponent
    integer(c_int64_t) :: keep_directions
  end type

  type, bind(c) :: purlin_uint128
    integer(c_int64_t) :: low
    integer(c_int64_t) :: high
  end type

  type, bind(c) :: purlin_mining_options
    integer(c_int64_t) :: size
    type(c_ptr) :: checkpoint_path
    integer(c_int64_t) :: fault_tolerant
    real(c_double) :: worker_timeout
    real(c_double) :: time_limit
    integer(c_int64_t) :: placement
    integer(c_int64_t) :: memory
    integer(c_int64_t) :: cache
  end type

  abstract interface
    ! Hears how far a long call has come: `done` of `total` in `phase`, where a total of 0 is unknown.
    ! Returning anything but 0, on any rank, cancels the call. It must not call into Purlin.
    integer(c_int32_t) function purlin_progress(user, phase, done, total) bind(c)
      import
      type(c_ptr), value :: user
      character(kind=c_char), intent(in) :: phase(*)
      integer(c_int64_t), value :: done
      integer(c_int64_t), value :: total
    end function
    ! Takes `matches` matches, each `width` ids in the pattern's vertex order, end to end. The ids last until
    ! it returns. Returning anything but 0 stops the search. It must not call into Purlin.
    integer(c_int32_t) function purlin_match_callback(user, ids, matches, width) bind(c)
      import
      type(c_ptr), value :: user
      integer(c_int64_t), intent(in) :: ids(*)
      integer(c_int64_t), value :: matches
      integer(c_int64_t), value :: width
    end function
    ! Takes `matches` matches, each `width` ids in the pattern's vertex order, end to end, and may pass
    ! `emitter` to purlin_emit. Both last until it returns. It must make no other call into Purlin. Returning
    ! anything but 0 ends the job with _CANCELLED.
    integer(c_int32_t) function purlin_map_callback(user, ids, matches, width, emitter) bind(c)
      import
      type(c_ptr), value :: user
      integer(c_int64_t), intent(in) :: ids(*)
      integer(c_int64_t), value :: matches
      integer(c_int64_t), value :: width
      type(purlin_emitter), value :: emitter
    end function
  end interface

  interface

    ! The version of the library that is running, in the form of PURLIN_VERSION.
    integer(c_int32_t) function purlin_version(version) bind(c, name="purlin_version")
      import
      integer(c_int32_t), intent(out) :: version
    end function

    ! Collective over `comm`, as in purlin.h. With mpi_f08, pass comm%MPI_VAL.
    integer(c_int32_t) function purlin_context_create(comm, threads, context) &
        bind(c, name="purlin_context_create_fortran")
      import
      integer(c_int32_t), value :: comm
      integer(c_int32_t), value :: threads
      type(purlin_context), intent(out) :: context
    end function

    ! A context of one process, which makes no MPI call and needs no MPI_Init.
    integer(c_int32_t) function purlin_context_create_alone(threads, context) &
        bind(c, name="purlin_context_create_alone")
      import
      integer(c_int32_t), value :: threads
      type(purlin_context), intent(out) :: context
    end function

    ! This rank's number, from 0, and the number of ranks. Either output may be NULL.
    integer(c_int32_t) function purlin_context_ranks(context, rank, ranks) bind(c, name="purlin_context_ranks")
      import
      type(purlin_context), value :: context
      integer(c_int32_t), intent(out), optional :: rank
      integer(c_int32_t), intent(out), optional :: ranks
    end function

    ! The number of threads that this rank runs.
    integer(c_int32_t) function purlin_context_threads(context, threads) bind(c, name="purlin_context_threads")
      import
      type(purlin_context), value :: context
      integer(c_int32_t), intent(out) :: threads
    end function

    ! The number of ranks that a fault-tolerant call gave up. If it is not 0, the context takes no further
    ! collective call, and only remains to be freed.
    integer(c_int32_t) function purlin_context_lost_ranks(context, lost) &
        bind(c, name="purlin_context_lost_ranks")
      import
      type(purlin_context), value :: context
      integer(c_int32_t), intent(out) :: lost
    end function

    ! Has all later long calls on this rank report to `callback`, on the calling thread. They may then return
    ! PURLIN_ERROR_CANCELLED. NULL ends the reports.
    integer(c_int32_t) function purlin_context_set_progress(context, callback, user) &
        bind(c, name="purlin_context_set_progress")
      import
      type(purlin_context), value :: context
      type(c_funptr), value :: callback
      type(c_ptr), value :: user
    end function

    ! Leaves at least so many `seconds` between two reports. The default is 0.
    integer(c_int32_t) function purlin_context_set_progress_interval(context, seconds) &
        bind(c, name="purlin_context_set_progress_interval")
      import
      type(purlin_context), value :: context
      real(c_double), value :: seconds
    end function

    ! The communicator is released when the last handle made on the context is freed, on all ranks.
    subroutine purlin_context_free(context) bind(c, name="purlin_context_free")
      import
      type(purlin_context), value :: context
    end subroutine

    ! Collective. Combines all ranks' `count` values of a PURLIN_TYPE, place by place, with a PURLIN_REDUCE
    ! constant. Every rank gets the same bits in `values`.
    integer(c_int32_t) function purlin_context_reduce(context, values, count, value_type, reduce) &
        bind(c, name="purlin_context_reduce")
      import
      type(purlin_context), value :: context
      type(*), intent(inout) :: values(*)
      integer(c_int64_t), value :: count
      integer(c_int32_t), value :: value_type
      integer(c_int32_t), value :: reduce
    end function

    ! Sets the defaults. `size` is `sizeof *options`.
    integer(c_int32_t) function purlin_read_options_init(options, size) &
        bind(c, name="purlin_read_options_init")
      import
      type(purlin_read_options), intent(out) :: options
      integer(c_int64_t), value :: size
    end function

    ! The numbers of vertices and of edges (arcs, if directed) on all ranks, and 1 if it is directed. Any of
    ! the outputs may be NULL.
    integer(c_int32_t) function purlin_graph_size(graph, vertices, edges, directed) &
        bind(c, name="purlin_graph_size")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(out), optional :: vertices
      integer(c_int64_t), intent(out), optional :: edges
      integer(c_int32_t), intent(out), optional :: directed
    end function

    ! Collective. Totals: MAX_DEGREE, ISOLATED, SELF_LOOPS_DROPPED, DUPLICATES_DROPPED. No rows.
    integer(c_int32_t) function purlin_graph_info(graph, result) bind(c, name="purlin_graph_info")
      import
      type(purlin_graph), value :: graph
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. Likewise from memory: `pairs` holds an id and a label for each of `count` vertices, which
    ! may be any. May return _INPUT.
    integer(c_int32_t) function purlin_graph_set_labels(graph, pairs, count) &
        bind(c, name="purlin_graph_set_labels")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(in) :: pairs(*)
      integer(c_int64_t), value :: count
    end function

    ! Results of the graph stay valid.
    subroutine purlin_graph_free(graph) bind(c, name="purlin_graph_free")
      import
      type(purlin_graph), value :: graph
    end subroutine

    ! Sets the defaults. `size` is `sizeof *options`.
    integer(c_int32_t) function purlin_array_options_init(options, size) &
        bind(c, name="purlin_array_options_init")
      import
      type(purlin_array_options), intent(out) :: options
      integer(c_int64_t), value :: size
    end function

    ! Collective. The graph of all ranks' edges. `ends` holds two ids, which may be any, for each of this
    ! rank's `edges`. Loops and repeats are dropped. May return _LIMIT.
    integer(c_int32_t) function purlin_graph_from_edges(context, ends, edges, directed, graph) &
        bind(c, name="purlin_graph_from_edges")
      import
      type(purlin_context), value :: context
      integer(c_int64_t), intent(in) :: ends(*)
      integer(c_int64_t), value :: edges
      integer(c_int32_t), value :: directed
      type(purlin_graph), intent(out) :: graph
    end function

    ! Collective. A graph in the form that ParMETIS takes, with ids from 0. Rank r passes the vertices from
    ! vtxdist[r] up to vtxdist[r + 1], and its i-th has the neighbours from adjncy[xadj[i]] up to
    ! adjncy[xadj[i + 1]]. An undirected edge may be listed at one end or both. May return _LIMIT.
    integer(c_int32_t) function purlin_graph_from_csr(context, vtxdist, xadj, adjncy, directed, graph) &
        bind(c, name="purlin_graph_from_csr")
      import
      type(purlin_context), value :: context
      integer(c_int64_t), intent(in) :: vtxdist(*)
      integer(c_int64_t), intent(in) :: xadj(*)
      integer(c_int64_t), intent(in) :: adjncy(*)
      integer(c_int32_t), value :: directed
      type(purlin_graph), intent(out) :: graph
    end function

    ! Collective. Like purlin_graph_from_csr or purlin_graph_from_weighted_csr, for the types that the options
    ! name. If the arrays count from 1, so do the ids. May return _INPUT or _LIMIT.
    integer(c_int32_t) function purlin_graph_from_csr_arrays(context, vtxdist, xadj, adjncy, adjwgt, options, &
        graph) bind(c, name="purlin_graph_from_csr_arrays")
      import
      type(purlin_context), value :: context
      type(*), intent(in) :: vtxdist(*)
      type(*), intent(in) :: xadj(*)
      type(*), intent(in) :: adjncy(*)
      type(*), intent(in), optional :: adjwgt(*)
      type(purlin_array_options), intent(in), optional :: options
      type(purlin_graph), intent(out) :: graph
    end function

    ! Collective. The graph of the `vertices` that have these `ids`, with edges or without. `ends` holds two
    ! positions in this rank's list for each of its `edges`, and `weights` is NULL or one for each. A vertex
    ! may be in the lists of several ranks. May return _INPUT or _LIMIT.
    integer(c_int32_t) function purlin_graph_from_id_list(context, ids, vertices, ends, weights, edges, &
        options, graph) bind(c, name="purlin_graph_from_id_list")
      import
      type(purlin_context), value :: context
      integer(c_int64_t), intent(in) :: ids(*)
      integer(c_int64_t), value :: vertices
      type(*), intent(in) :: ends(*)
      type(*), intent(in), optional :: weights(*)
      integer(c_int64_t), value :: edges
      type(purlin_array_options), intent(in), optional :: options
      type(purlin_graph), intent(out) :: graph
    end function

    ! Collective. Like purlin_graph_from_edges, with a finite weight for each edge. `merge` is a PURLIN_MERGE
    ! constant. Returns _INPUT for a bad weight, or for repeats that it does not settle.
    integer(c_int32_t) function purlin_graph_from_weighted_edges(context, ends, weights, edges, directed, &
        merge, graph) bind(c, name="purlin_graph_from_weighted_edges")
      import
      type(purlin_context), value :: context
      integer(c_int64_t), intent(in) :: ends(*)
      real(c_double), intent(in) :: weights(*)
      integer(c_int64_t), value :: edges
      integer(c_int32_t), value :: directed
      integer(c_int32_t), value :: merge
      type(purlin_graph), intent(out) :: graph
    end function

    ! Collective. Likewise for purlin_graph_from_csr, with a weight in `adjwgt` for each of `adjncy`. An edge
    ! that has one weight at both its ends keeps it.
    integer(c_int32_t) function purlin_graph_from_weighted_csr(context, vtxdist, xadj, adjncy, adjwgt, &
        directed, merge, graph) bind(c, name="purlin_graph_from_weighted_csr")
      import
      type(purlin_context), value :: context
      integer(c_int64_t), intent(in) :: vtxdist(*)
      integer(c_int64_t), intent(in) :: xadj(*)
      integer(c_int64_t), intent(in) :: adjncy(*)
      real(c_double), intent(in), optional :: adjwgt(*)
      integer(c_int32_t), value :: directed
      integer(c_int32_t), value :: merge
      type(purlin_graph), intent(out) :: graph
    end function

    ! 1 if the edges have weights, and otherwise 0.
    integer(c_int32_t) function purlin_graph_has_weights(graph, weighted) &
        bind(c, name="purlin_graph_has_weights")
      import
      type(purlin_graph), value :: graph
      integer(c_int32_t), intent(out) :: weighted
    end function

    ! Collective. Gives the vertices the weights that purlin_partition balances, as purlin_graph_set_labels
    ! gives labels. Each is at most 2^32 - 2. May return _INPUT.
    integer(c_int32_t) function purlin_graph_set_vertex_weights(graph, pairs, count) &
        bind(c, name="purlin_graph_set_vertex_weights")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(in) :: pairs(*)
      integer(c_int64_t), value :: count
    end function

    ! 1 if the graph was read from a file of names. A vertex's id is then its name's place in byte order, from
    ! 0, and the files that Purlin writes hold the names.
    integer(c_int32_t) function purlin_graph_has_names(graph, has_names) bind(c, name="purlin_graph_has_names")
      import
      type(purlin_graph), value :: graph
      integer(c_int32_t), intent(out) :: has_names
    end function

    ! Collective. The names of `count` vertices. Each rank may ask for its own.
    integer(c_int32_t) function purlin_graph_names(graph, ids, count, names) bind(c, name="purlin_graph_names")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(in) :: ids(*)
      integer(c_int64_t), value :: count
      type(purlin_names), intent(out) :: names
    end function

    ! How an edge list or a Parquet file was understood: the columns of the source and the target, from 1, and
    ! `count` names. The first is the delimiter, which is empty for Parquet, and any others are the header, so
    ! that name i is that of column i. The caller frees `names`. Returns _ARGUMENT for a graph from elsewhere.
    integer(c_int32_t) function purlin_graph_table(graph, source, target, count, names) &
        bind(c, name="purlin_graph_table")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(out) :: source
      integer(c_int64_t), intent(out) :: target
      integer(c_int64_t), intent(out) :: count
      type(purlin_names), intent(out) :: names
    end function

    ! Releases the names.
    subroutine purlin_names_free(names) bind(c, name="purlin_names_free")
      import
      type(purlin_names), value :: names
    end subroutine

    ! A new handle to the context that the graph was made on, for a kernel that is given only the graph.
    integer(c_int32_t) function purlin_graph_context(graph, context) bind(c, name="purlin_graph_context")
      import
      type(purlin_graph), value :: graph
      type(purlin_context), intent(out) :: context
    end function

    ! The number of vertices that this rank owns, and the total length of their rows. A rank owns a run of the
    ! vertices in ascending order of id, which may be empty. A vertex's *row* holds its ascending out-
    ! neighbours, so an undirected edge is in two. Either output may be NULL.
    integer(c_int32_t) function purlin_graph_local_size(graph, vertices, arcs) &
        bind(c, name="purlin_graph_local_size")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(out), optional :: vertices
      integer(c_int64_t), intent(out), optional :: arcs
    end function

    ! Collective. Copies the ids of this rank's vertices into `ids`, which has room for `capacity`.
    integer(c_int32_t) function purlin_graph_local_ids(graph, ids, capacity) &
        bind(c, name="purlin_graph_local_ids")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(inout) :: ids(*)
      integer(c_int64_t), value :: capacity
    end function

    ! Collective. Likewise the length of each one's row.
    integer(c_int32_t) function purlin_graph_local_degrees(graph, degrees, capacity) &
        bind(c, name="purlin_graph_local_degrees")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(inout) :: degrees(*)
      integer(c_int64_t), value :: capacity
    end function

    ! Collective. Likewise the rows, end to end, as ids.
    integer(c_int32_t) function purlin_graph_local_neighbours(graph, neighbours, capacity) &
        bind(c, name="purlin_graph_local_neighbours")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(inout) :: neighbours(*)
      integer(c_int64_t), value :: capacity
    end function

    ! Collective. Likewise the weights that run alongside the rows, which the graph must have.
    integer(c_int32_t) function purlin_graph_local_weights(graph, weights, capacity) &
        bind(c, name="purlin_graph_local_weights")
      import
      type(purlin_graph), value :: graph
      real(c_double), intent(inout) :: weights(*)
      integer(c_int64_t), value :: capacity
    end function

    ! 1 if the vertices have weights, and otherwise 0.
    integer(c_int32_t) function purlin_graph_has_vertex_weights(graph, weighted) &
        bind(c, name="purlin_graph_has_vertex_weights")
      import
      type(purlin_graph), value :: graph
      integer(c_int32_t), intent(out) :: weighted
    end function

    ! Collective. Copies the weight of each of this rank's vertices, which the graph must have.
    integer(c_int32_t) function purlin_graph_local_vertex_weights(graph, weights, capacity) &
        bind(c, name="purlin_graph_local_vertex_weights")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(inout) :: weights(*)
      integer(c_int64_t), value :: capacity
    end function

    ! 1 if the vertices have labels, and otherwise 0.
    integer(c_int32_t) function purlin_graph_has_labels(graph, labelled) &
        bind(c, name="purlin_graph_has_labels")
      import
      type(purlin_graph), value :: graph
      integer(c_int32_t), intent(out) :: labelled
    end function

    ! Collective. Copies the label of each of this rank's vertices, which the graph must have: the number
    ! itself if all labels are numbers, and otherwise its place in purlin_graph_label_names, from 0.
    integer(c_int32_t) function purlin_graph_local_labels(graph, labels, capacity) &
        bind(c, name="purlin_graph_local_labels")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(inout) :: labels(*)
      integer(c_int64_t), value :: capacity
    end function

    ! The `count` distinct labels of all ranks, in byte order; or none if all are numbers. The caller frees
    ! `names`.
    integer(c_int32_t) function purlin_graph_label_names(graph, count, names) &
        bind(c, name="purlin_graph_label_names")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(out) :: count
      type(purlin_names), intent(out) :: names
    end function

    ! Collective. Copies this rank's rows in the form that ParMETIS and purlin_graph_from_csr take, with each
    ! vertex numbered by its place among all ids, from 0. `vtxdist` needs room for the ranks plus 1, `xadj`
    ! for the own vertices plus 1, and `adjncy` for the rows.
    integer(c_int32_t) function purlin_graph_to_csr(graph, vtxdist, vtxdist_capacity, xadj, xadj_capacity, &
        adjncy, adjncy_capacity) bind(c, name="purlin_graph_to_csr")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(inout) :: vtxdist(*)
      integer(c_int64_t), value :: vtxdist_capacity
      integer(c_int64_t), intent(inout) :: xadj(*)
      integer(c_int64_t), value :: xadj_capacity
      integer(c_int64_t), intent(inout) :: adjncy(*)
      integer(c_int64_t), value :: adjncy_capacity
    end function

    ! Collective. A new graph of the vertices whose `ids` any rank lists, and all edges between them. Like the
    ! subgraphs below, it keeps the ids or names, the labels, both kinds of weights and the directions, and is
    ! balanced over the ranks anew. Returns _INPUT for an unknown id.
    integer(c_int32_t) function purlin_graph_induced_subgraph(graph, ids, count, subgraph) &
        bind(c, name="purlin_graph_induced_subgraph")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(in) :: ids(*)
      integer(c_int64_t), value :: count
      type(purlin_graph), intent(out) :: subgraph
    end function

    ! Collective. The connected component with the most vertices, ignoring directions; in a tie, the one with
    ! the smallest id.
    integer(c_int32_t) function purlin_graph_largest_component(graph, subgraph) &
        bind(c, name="purlin_graph_largest_component")
      import
      type(purlin_graph), value :: graph
      type(purlin_graph), intent(out) :: subgraph
    end function

    ! Collective. The `k`-core, ignoring directions.
    integer(c_int32_t) function purlin_graph_core_subgraph(graph, k, subgraph) &
        bind(c, name="purlin_graph_core_subgraph")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), value :: k
      type(purlin_graph), intent(out) :: subgraph
    end function

    ! Collective. The edges of the `k`-truss and their ends, ignoring directions. May return _LIMIT.
    integer(c_int32_t) function purlin_graph_truss_subgraph(graph, k, subgraph) &
        bind(c, name="purlin_graph_truss_subgraph")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), value :: k
      type(purlin_graph), intent(out) :: subgraph
    end function

    ! Collective. A new graph without the directions. Returns _INPUT if two opposite arcs have different
    ! weights, and the graph was made with PURLIN_MERGE_NONE.
    integer(c_int32_t) function purlin_graph_undirected(graph, undirected) &
        bind(c, name="purlin_graph_undirected")
      import
      type(purlin_graph), value :: graph
      type(purlin_graph), intent(out) :: undirected
    end function

    ! Collective. Likewise, and `merge`, a PURLIN_MERGE constant, settles the weights of two opposite arcs.
    ! PURLIN_MERGE_NONE takes the one that the graph was made with.
    integer(c_int32_t) function purlin_graph_undirected_merging(graph, merge, undirected) &
        bind(c, name="purlin_graph_undirected_merging")
      import
      type(purlin_graph), value :: graph
      integer(c_int32_t), value :: merge
      type(purlin_graph), intent(out) :: undirected
    end function

    ! Collective. A new graph with every arc turned around.
    integer(c_int32_t) function purlin_graph_transposed(graph, transposed) &
        bind(c, name="purlin_graph_transposed")
      import
      type(purlin_graph), value :: graph
      type(purlin_graph), intent(out) :: transposed
    end function

    ! A second handle to the graph, at no cost. New labels or vertex weights for one do not reach the other.
    integer(c_int32_t) function purlin_graph_clone(graph, clone) bind(c, name="purlin_graph_clone")
      import
      type(purlin_graph), value :: graph
      type(purlin_graph), intent(out) :: clone
    end function

    ! Collective. The ghosts of the out-arcs. For the in-arcs, pass purlin_graph_transposed, and for both
    ! purlin_graph_undirected: a rank owns the same vertices in all three.
    integer(c_int32_t) function purlin_ghosts_create(graph, ghosts) bind(c, name="purlin_ghosts_create")
      import
      type(purlin_graph), value :: graph
      type(purlin_ghosts), intent(out) :: ghosts
    end function

    ! The number of ghosts on this rank.
    integer(c_int32_t) function purlin_ghosts_count(ghosts, count) bind(c, name="purlin_ghosts_count")
      import
      type(purlin_ghosts), value :: ghosts
      integer(c_int64_t), intent(out) :: count
    end function

    ! Collective. Copies the id for each local number into `ids`, which has room for `capacity`.
    integer(c_int32_t) function purlin_ghosts_ids(ghosts, ids, capacity) bind(c, name="purlin_ghosts_ids")
      import
      type(purlin_ghosts), value :: ghosts
      integer(c_int64_t), intent(inout) :: ids(*)
      integer(c_int64_t), value :: capacity
    end function

    ! Collective. Copies the rows as local numbers, in the order of purlin_graph_local_neighbours. The i-th
    ! own vertex has those from neighbours[offsets[i]] up to neighbours[offsets[i + 1]].
    integer(c_int32_t) function purlin_ghosts_rows(ghosts, offsets, offsets_capacity, neighbours, &
        neighbours_capacity) bind(c, name="purlin_ghosts_rows")
      import
      type(purlin_ghosts), value :: ghosts
      integer(c_int64_t), intent(inout) :: offsets(*)
      integer(c_int64_t), value :: offsets_capacity
      integer(c_int64_t), intent(inout) :: neighbours(*)
      integer(c_int64_t), value :: neighbours_capacity
    end function

    ! Collective. Overwrites each ghost's value by its owner's. There are `count` values, one for each local
    ! number, of `value_size` bytes each.
    integer(c_int32_t) function purlin_ghosts_exchange(ghosts, values, count, value_size) &
        bind(c, name="purlin_ghosts_exchange")
      import
      type(purlin_ghosts), value :: ghosts
      type(*), intent(inout) :: values(*)
      integer(c_int64_t), value :: count
      integer(c_int64_t), value :: value_size
    end function

    ! Collective. Combines into each own vertex's value those of its ghosts on other ranks, in the order of
    ! the ranks, with a PURLIN_REDUCE constant. There are `count` values, one for each local number, of
    ! `width` numbers of a PURLIN_TYPE each. The ghosts' values stay as they are.
    integer(c_int32_t) function purlin_ghosts_reduce(ghosts, values, count, width, value_type, reduce) &
        bind(c, name="purlin_ghosts_reduce")
      import
      type(purlin_ghosts), value :: ghosts
      type(*), intent(inout) :: values(*)
      integer(c_int64_t), value :: count
      integer(c_int64_t), value :: width
      integer(c_int32_t), value :: value_type
      integer(c_int32_t), value :: reduce
    end function

    ! Releases the ghosts.
    subroutine purlin_ghosts_free(ghosts) bind(c, name="purlin_ghosts_free")
      import
      type(purlin_ghosts), value :: ghosts
    end subroutine

    ! Collective. Labels edges for mining, in place of any earlier labels. `ends` holds two ids for each of
    ! this rank's `count` labels. An edge may have several, or none. Returns _INPUT if the graph lacks one of
    ! the edges, other than a loop.
    integer(c_int32_t) function purlin_graph_set_edge_labels(graph, ends, labels, count) &
        bind(c, name="purlin_graph_set_edge_labels")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(in) :: ends(*)
      integer(c_int64_t), intent(in) :: labels(*)
      integer(c_int64_t), value :: count
    end function

    ! 1 if any edge has a label, and otherwise 0.
    integer(c_int32_t) function purlin_graph_has_edge_labels(graph, labelled) &
        bind(c, name="purlin_graph_has_edge_labels")
      import
      type(purlin_graph), value :: graph
      integer(c_int32_t), intent(out) :: labelled
    end function

    ! Sets the defaults. `size` is `sizeof *options`.
    integer(c_int32_t) function purlin_generate_options_init(options, size) &
        bind(c, name="purlin_generate_options_init")
      import
      type(purlin_generate_options), intent(out) :: options
      integer(c_int64_t), value :: size
    end function

    ! Collective. An undirected graph of a PURLIN_MODEL, on the ids from 0 up to 2^`scale`. It is the same at
    ! any number of ranks and threads.
    integer(c_int32_t) function purlin_graph_generate(context, model, scale, options, graph) &
        bind(c, name="purlin_graph_generate")
      import
      type(purlin_context), value :: context
      integer(c_int32_t), value :: model
      integer(c_int32_t), value :: scale
      type(purlin_generate_options), intent(in), optional :: options
      type(purlin_graph), intent(out) :: graph
    end function

    ! One of the totals.
    integer(c_int32_t) function purlin_result_total(result, total, value) bind(c, name="purlin_result_total")
      import
      type(purlin_result), value :: result
      integer(c_int32_t), value :: total
      integer(c_int64_t), intent(out) :: value
    end function

    ! One of the totals that are real numbers.
    integer(c_int32_t) function purlin_result_real_total(result, total, value) &
        bind(c, name="purlin_result_real_total")
      import
      type(purlin_result), value :: result
      integer(c_int32_t), value :: total
      real(c_double), intent(out) :: value
    end function

    ! Collective. The number of rows on this rank.
    integer(c_int32_t) function purlin_result_rows(result, rows) bind(c, name="purlin_result_rows")
      import
      type(purlin_result), value :: result
      integer(c_int64_t), intent(out) :: rows
    end function

    ! Collective. Copies a column of this rank's rows into `values`, which has room for `capacity`.
    integer(c_int32_t) function purlin_result_column(result, column, values, capacity) &
        bind(c, name="purlin_result_column")
      import
      type(purlin_result), value :: result
      integer(c_int32_t), value :: column
      integer(c_int64_t), intent(inout) :: values(*)
      integer(c_int64_t), value :: capacity
    end function

    ! Collective. Like purlin_result_column, for a column of real numbers.
    integer(c_int32_t) function purlin_result_real_column(result, column, values, capacity) &
        bind(c, name="purlin_result_real_column")
      import
      type(purlin_result), value :: result
      integer(c_int32_t), value :: column
      real(c_double), intent(inout) :: values(*)
      integer(c_int64_t), value :: capacity
    end function

    ! Releases the result.
    subroutine purlin_result_free(result) bind(c, name="purlin_result_free")
      import
      type(purlin_result), value :: result
    end subroutine

    ! Collective. A new result with the same totals, and on each rank the rows of the `count` ids that it asks
    ! for, in their order. A vertex without a row gives none. Returns _INPUT for an unknown id, and _ARGUMENT
    ! on a result of this function or of purlin_result_top.
    integer(c_int32_t) function purlin_result_lookup(result, ids, count, found) &
        bind(c, name="purlin_result_lookup")
      import
      type(purlin_result), value :: result
      integer(c_int64_t), intent(in) :: ids(*)
      integer(c_int64_t), value :: count
      type(purlin_result), intent(out) :: found
    end function

    ! Collective. Like purlin_result_lookup, but a vertex without a row, as one outside a truss, gives one
    ! whose other columns hold PURLIN_UNREACHED.
    integer(c_int32_t) function purlin_result_lookup_each(result, ids, count, found) &
        bind(c, name="purlin_result_lookup_each")
      import
      type(purlin_result), value :: result
      integer(c_int64_t), intent(in) :: ids(*)
      integer(c_int64_t), value :: count
      type(purlin_result), intent(out) :: found
    end function

    ! Collective. A new result with the same totals, and the `count` rows that have the largest values in
    ! `column`, largest first, on every rank. Ties keep their order. Unreached vertices and NaNs are left out.
    integer(c_int32_t) function purlin_result_top(result, column, count, top) bind(c, name="purlin_result_top")
      import
      type(purlin_result), value :: result
      integer(c_int32_t), value :: column
      integer(c_int64_t), value :: count
      type(purlin_result), intent(out) :: top
    end function

    ! Collective. Likewise with all the rows on rank `root`, and none on the others.
    integer(c_int32_t) function purlin_result_gather(result, root, gathered) &
        bind(c, name="purlin_result_gather")
      import
      type(purlin_result), value :: result
      integer(c_int32_t), value :: root
      type(purlin_result), intent(out) :: gathered
    end function

    ! Collective. Likewise with each row on the rank that passed its vertex to purlin_graph_from_csr.
    integer(c_int32_t) function purlin_result_to_callers_layout(result, moved) &
        bind(c, name="purlin_result_to_callers_layout")
      import
      type(purlin_result), value :: result
      type(purlin_result), intent(out) :: moved
    end function

    ! Collective. The result of a kernel of your own, from `count` values: one for each of this rank's
    ! vertices. No totals. A row for each vertex: VALUE.
    integer(c_int32_t) function purlin_result_from_values(graph, values, count, result) &
        bind(c, name="purlin_result_from_values")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(in) :: values(*)
      integer(c_int64_t), value :: count
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. Likewise with the real VALUE.
    integer(c_int32_t) function purlin_result_from_real_values(graph, values, count, result) &
        bind(c, name="purlin_result_from_real_values")
      import
      type(purlin_graph), value :: graph
      real(c_double), intent(in) :: values(*)
      integer(c_int64_t), value :: count
      type(purlin_result), intent(out) :: result
    end function

    ! Sets the defaults. `size` is `sizeof *options`.
    integer(c_int32_t) function purlin_bfs_options_init(options, size) bind(c, name="purlin_bfs_options_init")
      import
      type(purlin_bfs_options), intent(out) :: options
      integer(c_int64_t), value :: size
    end function

    ! Collective. Searches along out-edges from the vertex with the id `source`, and returns _INPUT if there
    ! is none. Totals: REACHED, MAX_DEPTH. A row for each vertex: DEPTH, and PARENT if asked.
    integer(c_int32_t) function purlin_bfs(graph, source, options, result) bind(c, name="purlin_bfs")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), value :: source
      type(purlin_bfs_options), intent(in), optional :: options
      type(purlin_result), intent(out) :: result
    end function

    ! Sets the defaults. `size` is `sizeof *options`.
    integer(c_int32_t) function purlin_sssp_options_init(options, size) &
        bind(c, name="purlin_sssp_options_init")
      import
      type(purlin_sssp_options), intent(out) :: options
      integer(c_int64_t), value :: size
    end function

    ! Collective. Finds the shortest paths along out-edges from the vertex with the id `source`. Totals:
    ! REACHED, and the real MAX_DISTANCE. A row for each vertex: the real DISTANCE, and PARENT if asked.
    ! Returns _ARGUMENT if the graph has no weights, _INPUT if one is negative or there is no such source, and
    ! _LIMIT if a distance is more than a double holds.
    integer(c_int32_t) function purlin_sssp(graph, source, options, result) bind(c, name="purlin_sssp")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), value :: source
      type(purlin_sssp_options), intent(in), optional :: options
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. Sums the dependencies of the `count` ids in `sources`, which are the same on all ranks; NULL
    ! and 0 stand for all vertices. Paths follow out-edges and count hops, and the sums of an undirected graph
    ! are halved. A row for each vertex: the real SCORE. Returns _INPUT for an unknown id.
    integer(c_int32_t) function purlin_betweenness(graph, sources, count, result) &
        bind(c, name="purlin_betweenness")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(in), optional :: sources(*)
      integer(c_int64_t), value :: count
      type(purlin_result), intent(out) :: result
    end function

    ! Sets the defaults. `size` is `sizeof *options`.
    integer(c_int32_t) function purlin_pagerank_options_init(options, size) &
        bind(c, name="purlin_pagerank_options_init")
      import
      type(purlin_pagerank_options), intent(out) :: options
      integer(c_int64_t), value :: size
    end function

    ! Collective. Follows out-edges, by their weights if they have any. Totals: ITERATIONS, CONVERGED. A row
    ! for each vertex: SCORE. Returns _INPUT for a negative weight or an unknown id.
    integer(c_int32_t) function purlin_pagerank(graph, options, result) bind(c, name="purlin_pagerank")
      import
      type(purlin_graph), value :: graph
      type(purlin_pagerank_options), intent(in), optional :: options
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. Ignores directions. Totals: COMPONENTS, LARGEST. A row for each vertex: COMPONENT.
    integer(c_int32_t) function purlin_components(graph, result) bind(c, name="purlin_components")
      import
      type(purlin_graph), value :: graph
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. Ignores directions. Totals: MAX_CORE. A row for each vertex: CORE.
    integer(c_int32_t) function purlin_cores(graph, result) bind(c, name="purlin_cores")
      import
      type(purlin_graph), value :: graph
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. Takes so many steps of label propagation, as LDBC Graphalytics defines it. Totals:
    ! COMMUNITIES. A row for each vertex: LABEL.
    integer(c_int32_t) function purlin_cdlp(graph, iterations, result) bind(c, name="purlin_cdlp")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), value :: iterations
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. Follows directions, as LDBC Graphalytics defines it. Totals: the real CLUSTERING. A row for
    ! each vertex: the real COEFFICIENT.
    integer(c_int32_t) function purlin_lcc(graph, result) bind(c, name="purlin_lcc")
      import
      type(purlin_graph), value :: graph
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. The number of triangles, ignoring directions. May return _LIMIT.
    integer(c_int32_t) function purlin_count_triangles(graph, triangles) bind(c, name="purlin_count_triangles")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), intent(out) :: triangles
    end function

    ! Collective. Ignores directions. Totals: TRIANGLES. A row for each vertex: TRIANGLES. May return _LIMIT.
    integer(c_int32_t) function purlin_vertex_triangles(graph, result) bind(c, name="purlin_vertex_triangles")
      import
      type(purlin_graph), value :: graph
      type(purlin_result), intent(out) :: result
    end function

    ! Sets the defaults. `size` is `sizeof *options`.
    integer(c_int32_t) function purlin_truss_options_init(options, size) &
        bind(c, name="purlin_truss_options_init")
      import
      type(purlin_truss_options), intent(out) :: options
      integer(c_int64_t), value :: size
    end function

    ! Collective. The `k`-truss, ignoring directions. Totals: TRUSS_EDGES, GROUPS. A row for each vertex in
    ! it: GROUP. May return _LIMIT.
    integer(c_int32_t) function purlin_k_truss(graph, k, options, result) bind(c, name="purlin_k_truss")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), value :: k
      type(purlin_truss_options), intent(in), optional :: options
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. Every edge's trussness, ignoring directions. Totals: MAX_TRUSS. A row for each edge, smaller
    ! id first: NEIGHBOUR, TRUSSNESS. May return _LIMIT.
    integer(c_int32_t) function purlin_decompose_truss(graph, options, result) &
        bind(c, name="purlin_decompose_truss")
      import
      type(purlin_graph), value :: graph
      type(purlin_truss_options), intent(in), optional :: options
      type(purlin_result), intent(out) :: result
    end function

    ! The number of edges whose trussness is `k`, in a result of purlin_decompose_truss.
    integer(c_int32_t) function purlin_result_edges_by_truss(result, k, edges) &
        bind(c, name="purlin_result_edges_by_truss")
      import
      type(purlin_result), value :: result
      integer(c_int64_t), value :: k
      integer(c_int64_t), intent(out) :: edges
    end function

    ! Collective. Gives each edge to the rank of its lower-degree end, ties by id, ignoring directions. May
    ! return _LIMIT.
    integer(c_int32_t) function purlin_truss_create(graph, options, truss) bind(c, name="purlin_truss_create")
      import
      type(purlin_graph), value :: graph
      type(purlin_truss_options), intent(in), optional :: options
      type(purlin_truss), intent(out) :: truss
    end function

    ! Collective. Deletes the vertices with fewer than `k` - 1 neighbours, until there are none. It must come
    ! before the supports are counted.
    integer(c_int32_t) function purlin_truss_prefilter(truss, k) bind(c, name="purlin_truss_prefilter")
      import
      type(purlin_truss), value :: truss
      integer(c_int64_t), value :: k
    end function

    ! Collective. Counts the triangles on each edge that is left. Rounds do this if it is not done.
    integer(c_int32_t) function purlin_truss_count_supports(truss) bind(c, name="purlin_truss_count_supports")
      import
      type(purlin_truss), value :: truss
    end function

    ! Collective. One round: deletes the edges that lie in fewer than `k` - 2 triangles now, and gives their
    ! number on all ranks. When that is 0, the `k`-truss is left.
    integer(c_int32_t) function purlin_truss_round(truss, k, deleted) bind(c, name="purlin_truss_round")
      import
      type(purlin_truss), value :: truss
      integer(c_int64_t), value :: k
      integer(c_int64_t), intent(out) :: deleted
    end function

    ! Collective. Does whatever steps remain to leave the `k`-truss.
    integer(c_int32_t) function purlin_truss_peel(truss, k) bind(c, name="purlin_truss_peel")
      import
      type(purlin_truss), value :: truss
      integer(c_int64_t), value :: k
    end function

    ! Collective. Totals: TRUSS_EDGES. A row for each edge that is left, on the rank that owns it: VERTEX is
    ! its lower-degree end; NEIGHBOUR; and SUPPORT, once the supports are counted.
    integer(c_int32_t) function purlin_truss_edges(truss, result) bind(c, name="purlin_truss_edges")
      import
      type(purlin_truss), value :: truss
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. The connected components of the edges that are left, as purlin_k_truss gives them.
    integer(c_int32_t) function purlin_truss_groups(truss, result) bind(c, name="purlin_truss_groups")
      import
      type(purlin_truss), value :: truss
      type(purlin_result), intent(out) :: result
    end function

    ! Results of the truss stay valid.
    subroutine purlin_truss_free(truss) bind(c, name="purlin_truss_free")
      import
      type(purlin_truss), value :: truss
    end subroutine

    ! Collective. The vertices with neighbours in at least `min_groups` groups of the `k`-truss, ignoring
    ! directions. Totals: INFLUENCERS, GROUPS. A row for each of them: GROUPS_TOUCHED. May return _LIMIT.
    integer(c_int32_t) function purlin_influencers(graph, k, min_groups, options, result) &
        bind(c, name="purlin_influencers")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), value :: k
      integer(c_int64_t), value :: min_groups
      type(purlin_truss_options), intent(in), optional :: options
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. From a result of purlin_influencers, a new one with no totals, and a row for each influencer
    ! and each group that it touches: GROUP.
    integer(c_int32_t) function purlin_result_touched_groups(influencers, result) &
        bind(c, name="purlin_result_touched_groups")
      import
      type(purlin_result), value :: influencers
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. A set for each element from 0 up to `elements`. May return _LIMIT.
    integer(c_int32_t) function purlin_dsu_create(context, elements, dsu) bind(c, name="purlin_dsu_create")
      import
      type(purlin_context), value :: context
      integer(c_int64_t), value :: elements
      type(purlin_dsu), intent(out) :: dsu
    end function

    ! Joins the sets of each of `pairs` pairs in `elements`, in this rank's copy, on all its threads.
    integer(c_int32_t) function purlin_dsu_union(dsu, elements, pairs) bind(c, name="purlin_dsu_union")
      import
      type(purlin_dsu), value :: dsu
      integer(c_int64_t), intent(in) :: elements(*)
      integer(c_int64_t), value :: pairs
    end function

    ! Collective. Gives all ranks the unions of all, in a tree that sends only what has changed.
    integer(c_int32_t) function purlin_dsu_merge(dsu) bind(c, name="purlin_dsu_merge")
      import
      type(purlin_dsu), value :: dsu
    end function

    ! The smallest element in the set of `element`, in this rank's copy.
    integer(c_int32_t) function purlin_dsu_find(dsu, element, root) bind(c, name="purlin_dsu_find")
      import
      type(purlin_dsu), value :: dsu
      integer(c_int64_t), value :: element
      integer(c_int64_t), intent(out) :: root
    end function

    ! Releases the sets.
    subroutine purlin_dsu_free(dsu) bind(c, name="purlin_dsu_free")
      import
      type(purlin_dsu), value :: dsu
    end subroutine

    ! Sets the defaults. `size` is `sizeof *options`.
    integer(c_int32_t) function purlin_scale_options_init(options, size) &
        bind(c, name="purlin_scale_options_init")
      import
      type(purlin_scale_options), intent(out) :: options
      integer(c_int64_t), value :: size
    end function

    ! Collective. The graph that purlin_scale would write, as a new handle. Ids and names stay if no vertex is
    ! copied twice: up to a factor of 1, or in a single sample of the forest fire. Otherwise the ids count
    ! from 0. `originals` may be NULL, and else gets a result with a row for each new vertex: ORIGINAL. May
    ! return _IO, _INPUT or _LIMIT.
    integer(c_int32_t) function purlin_graph_scaled(graph, factor, options, scaled, originals) &
        bind(c, name="purlin_graph_scaled")
      import
      type(purlin_graph), value :: graph
      real(c_double), value :: factor
      type(purlin_scale_options), intent(in), optional :: options
      type(purlin_graph), intent(out) :: scaled
      type(purlin_result), intent(out), optional :: originals
    end function

    ! Collective. Fits the growth from one snapshot of a network to a later one, ignoring directions. Real
    ! totals: HUB_EXPONENT, and DENSIFICATION: to go on so by a factor F, the edge factor is F to that power.
    ! No rows. Returns _ARGUMENT unless `earlier` has edges, and `later` more of them and more vertices.
    integer(c_int32_t) function purlin_growth(earlier, later, result) bind(c, name="purlin_growth")
      import
      type(purlin_graph), value :: earlier
      type(purlin_graph), value :: later
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. A worker's loop, for every rank but 0. It gives the same status and result as the head's.
    integer(c_int32_t) function purlin_dff_worker(graph, options, result) bind(c, name="purlin_dff_worker")
      import
      type(purlin_graph), value :: graph
      type(purlin_scale_options), intent(in), optional :: options
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. Splits the vertices into `parts` parts, within 3% of the mean size, ignoring directions. It
    ! heeds any weights of the edges and the vertices. Totals: CUT_EDGES, and the real IMBALANCE and
    ! CUT_WEIGHT. A row for each vertex: PART. Returns _INPUT for a negative weight.
    integer(c_int32_t) function purlin_partition(graph, parts, seed, result) bind(c, name="purlin_partition")
      import
      type(purlin_graph), value :: graph
      integer(c_int32_t), value :: parts
      integer(c_int64_t), value :: seed
      type(purlin_result), intent(out) :: result
    end function

    ! Collective. Measures a graph, ignoring directions. Totals: VERTICES, EDGES, COMPONENTS, LARGEST,
    ! MAX_DEGREE, MAX_CORE, and the real DENSITY, MEAN_DEGREE, CLUSTERING, MEAN_DISTANCE, ASSORTATIVITY. No
    ! rows. May return _LIMIT.
    integer(c_int32_t) function purlin_properties(graph, result) bind(c, name="purlin_properties")
      import
      type(purlin_graph), value :: graph
      type(purlin_result), intent(out) :: result
    end function

    ! The Kolmogorov-Smirnov distance between the degrees in two results of purlin_properties.
    integer(c_int32_t) function purlin_degree_distance(a, b, distance) bind(c, name="purlin_degree_distance")
      import
      type(purlin_result), value :: a
      type(purlin_result), value :: b
      real(c_double), intent(out) :: distance
    end function

    ! A new pattern in the numbering that all isomorphic ones share.
    integer(c_int32_t) function purlin_pattern_canonical(pattern, canonical) &
        bind(c, name="purlin_pattern_canonical")
      import
      type(purlin_pattern), value :: pattern
      type(purlin_pattern), intent(out) :: canonical
    end function

    ! A new pattern for which every injective map is a match, and not one of those that differ by an
    ! automorphism.
    integer(c_int32_t) function purlin_pattern_maps(pattern, maps) bind(c, name="purlin_pattern_maps")
      import
      type(purlin_pattern), value :: pattern
      type(purlin_pattern), intent(out) :: maps
    end function

    ! The number of vertices in a match.
    integer(c_int32_t) function purlin_pattern_width(pattern, width) bind(c, name="purlin_pattern_width")
      import
      type(purlin_pattern), value :: pattern
      integer(c_int64_t), intent(out) :: width
    end function

    ! The number of ways to renumber a match that keep the pattern. May return _LIMIT.
    integer(c_int32_t) function purlin_pattern_automorphisms(pattern, count) &
        bind(c, name="purlin_pattern_automorphisms")
      import
      type(purlin_pattern), value :: pattern
      type(purlin_uint128), intent(out) :: count
    end function

    ! The orbit of each vertex of a match, numbered from 0: those that an automorphism can swap have the same
    ! one. `orbits` has room for `capacity` of them.
    integer(c_int32_t) function purlin_pattern_orbits(pattern, orbits, capacity) &
        bind(c, name="purlin_pattern_orbits")
      import
      type(purlin_pattern), value :: pattern
      integer(c_int64_t), intent(inout) :: orbits(*)
      integer(c_int64_t), value :: capacity
    end function

    ! Releases the pattern.
    subroutine purlin_pattern_free(pattern) bind(c, name="purlin_pattern_free")
      import
      type(purlin_pattern), value :: pattern
    end subroutine

    ! The number of patterns in the list.
    integer(c_int32_t) function purlin_pattern_list_size(list, size) bind(c, name="purlin_pattern_list_size")
      import
      type(purlin_pattern_list), value :: list
      integer(c_int64_t), intent(out) :: size
    end function

    ! The `index`-th pattern, which the list owns, and its count or support.
    integer(c_int32_t) function purlin_pattern_list_get(list, index, pattern, count) &
        bind(c, name="purlin_pattern_list_get")
      import
      type(purlin_pattern_list), value :: list
      integer(c_int64_t), value :: index
      type(purlin_pattern), intent(out) :: pattern
      type(purlin_uint128), intent(out) :: count
    end function

    ! Releases the list and its patterns.
    subroutine purlin_pattern_list_free(list) bind(c, name="purlin_pattern_list_free")
      import
      type(purlin_pattern_list), value :: list
    end subroutine

    ! Sets the defaults. `size` is `sizeof *options`.
    integer(c_int32_t) function purlin_mining_options_init(options, size) &
        bind(c, name="purlin_mining_options_init")
      import
      type(purlin_mining_options), intent(out) :: options
      integer(c_int64_t), value :: size
    end function

    ! How the last mining call placed the graph: PURLIN_PLACEMENT_REPLICATED or _PARTITIONED. Before the
    ! first, it is _AUTO.
    integer(c_int32_t) function purlin_context_last_placement(context, placement) &
        bind(c, name="purlin_context_last_placement")
      import
      type(purlin_context), value :: context
      integer(c_int32_t), intent(out) :: placement
    end function

    ! Collective. The number of matches. May return _LIMIT.
    integer(c_int32_t) function purlin_count_matches(graph, pattern, options, count) &
        bind(c, name="purlin_count_matches")
      import
      type(purlin_graph), value :: graph
      type(purlin_pattern), value :: pattern
      type(purlin_mining_options), intent(in), optional :: options
      type(purlin_uint128), intent(out) :: count
    end function

    ! Collective. Every connected shape of `size` vertices, from 2 to 7, with its number of matches, which are
    ! vertex-induced if `induced` is not 0. May return _LIMIT.
    integer(c_int32_t) function purlin_count_motifs(graph, size, induced, options, motifs) &
        bind(c, name="purlin_count_motifs")
      import
      type(purlin_graph), value :: graph
      integer(c_int32_t), value :: size
      integer(c_int32_t), value :: induced
      type(purlin_mining_options), intent(in), optional :: options
      type(purlin_pattern_list), intent(out) :: motifs
    end function

    ! Collective. Likewise for the directed shapes of 3 or 4 vertices, in a directed graph.
    integer(c_int32_t) function purlin_count_directed_motifs(graph, size, induced, options, motifs) &
        bind(c, name="purlin_count_directed_motifs")
      import
      type(purlin_graph), value :: graph
      integer(c_int32_t), value :: size
      integer(c_int32_t), value :: induced
      type(purlin_mining_options), intent(in), optional :: options
      type(purlin_pattern_list), intent(out) :: motifs
    end function

    ! Collective. Hands every match to `callback`, on the calling thread of the rank that found it, and counts
    ! those handed over on all ranks. After one rank's callback stops, the others stop soon.
    integer(c_int32_t) function purlin_for_each_match(graph, pattern, callback, user, count) &
        bind(c, name="purlin_for_each_match")
      import
      type(purlin_graph), value :: graph
      type(purlin_pattern), value :: pattern
      type(c_funptr), value :: callback
      type(c_ptr), value :: user
      integer(c_int64_t), intent(out) :: count
    end function

    ! Collective. Sets `exists` to 1 and copies a match's ids to `witness`, which has room for `capacity` of
    ! them, or else sets it to 0. With a capacity of 0, no witness is copied.
    integer(c_int32_t) function purlin_find_match(graph, pattern, options, witness, capacity, exists) &
        bind(c, name="purlin_find_match")
      import
      type(purlin_graph), value :: graph
      type(purlin_pattern), value :: pattern
      type(purlin_mining_options), intent(in), optional :: options
      integer(c_int64_t), intent(inout), optional :: witness(*)
      integer(c_int64_t), value :: capacity
      integer(c_int32_t), intent(out) :: exists
    end function

    ! Collective. The labelled patterns with a minimum image support of at least `support`. They have at most
    ! `limit` edges; or, if `induced` is not 0, are vertex-induced with at most `limit` vertices. May return
    ! _LIMIT.
    integer(c_int32_t) function purlin_frequent_patterns(graph, support, limit, induced, options, patterns) &
        bind(c, name="purlin_frequent_patterns")
      import
      type(purlin_graph), value :: graph
      integer(c_int64_t), value :: support
      integer(c_int32_t), value :: limit
      integer(c_int32_t), value :: induced
      type(purlin_mining_options), intent(in), optional :: options
      type(purlin_pattern_list), intent(out) :: patterns
    end function

    ! Collective. Like purlin_frequent_patterns, with the `labels` that a PURLIN_LABELS constant names.
    integer(c_int32_t) function purlin_frequent_patterns_by(graph, labels, support, limit, induced, options, &
        patterns) bind(c, name="purlin_frequent_patterns_by")
      import
      type(purlin_graph), value :: graph
      integer(c_int32_t), value :: labels
      integer(c_int64_t), value :: support
      integer(c_int32_t), value :: limit
      integer(c_int32_t), value :: induced
      type(purlin_mining_options), intent(in), optional :: options
      type(purlin_pattern_list), intent(out) :: patterns
    end function

    ! Adds `count` values of the job's type, and their `keys` of two numbers each, end to end. A failure also
    ! ends the job.
    integer(c_int32_t) function purlin_emit(emitter, keys, values, count) bind(c, name="purlin_emit")
      import
      type(purlin_emitter), value :: emitter
      integer(c_int64_t), intent(in) :: keys(*)
      type(*), intent(in) :: values(*)
      integer(c_int64_t), value :: count
    end function

    ! The number of keys on this rank, and that of the matches on all.
    integer(c_int32_t) function purlin_aggregate_size(aggregate, count, matches) &
        bind(c, name="purlin_aggregate_size")
      import
      type(purlin_aggregate), value :: aggregate
      integer(c_int64_t), intent(out) :: count
      integer(c_int64_t), intent(out) :: matches
    end function

    ! Copies this rank's keys and values. There is room for `capacity` values, and twice as many numbers in
    ! `keys`.
    integer(c_int32_t) function purlin_aggregate_copy(aggregate, keys, values, capacity) &
        bind(c, name="purlin_aggregate_copy")
      import
      type(purlin_aggregate), value :: aggregate
      integer(c_int64_t), intent(inout) :: keys(*)
      type(*), intent(inout) :: values(*)
      integer(c_int64_t), value :: capacity
    end function

    ! Releases the aggregate.
    subroutine purlin_aggregate_free(aggregate) bind(c, name="purlin_aggregate_free")
      import
      type(purlin_aggregate), value :: aggregate
    end subroutine
  end interface

contains

  function to_c(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: to_c
    to_c = trim(text) // c_null_char
  end function

  subroutine list_to_c(texts, copies, pointers)
    character(*), intent(in) :: texts(:)
    character(kind=c_char), allocatable, target, intent(out) :: copies(:, :)
    type(c_ptr), allocatable, intent(out) :: pointers(:)
    integer(c_size_t) :: at
    allocate (copies(len(texts) + 1, size(texts, kind=c_size_t)), pointers(size(texts, kind=c_size_t)))
    do at = 1, size(texts, kind=c_size_t)
      copies(:len_trim(texts(at)) + 1, at) = transfer(to_c(texts(at)), [c_null_char])
      pointers(at) = c_loc(copies(1, at))
    end do
  end subroutine

  ! NULL leaves the text unallocated.
  subroutine from_c(address, text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    interface
      integer(c_size_t) function strlen(text) bind(c)
        import
        type(c_ptr), value :: text
      end function
    end interface
    if (.not. c_associated(address)) return
    call c_f_pointer(address, letters, [strlen(address)])
    allocate (character(size(letters)) :: text)
    if (len(text) > 0) text(:) = transfer(letters, text)
  end subroutine

  ! The message of this thread's last failed call, or "".
  function purlin_last_error() result(message)
    character(:), allocatable :: message
    interface
      type(c_ptr) function in_c() bind(c, name="purlin_last_error")
        import
      end function
    end interface
    call from_c(in_c(), message)
  end function

  ! Collective. Shares a failure of your own. If any rank passes an error `status`, all return that of the
  ! lowest such rank, with its `message`. A rank that has failed may make this call in place of whichever
  ! collective call the others make next. `message` may be NULL with PURLIN_OK.
  integer(c_int32_t) function purlin_context_agree(context, status, message) result(outcome)
    type(purlin_context), value :: context
    integer(c_int32_t), value :: status
    character(*), intent(in) :: message
    interface
      integer(c_int32_t) function in_c(context, status, message) bind(c, name="purlin_context_agree")
        import
        type(purlin_context), value :: context
        integer(c_int32_t), value :: status
        character(kind=c_char), intent(in) :: message(*)
      end function
    end interface
    outcome = in_c(context, status, to_c(message))
  end function

  ! Takes the oldest note, or gives NULL if there is none. A note is a remark on something that a call ignored
  ! or guessed, or on an empty result; collective calls leave the same ones on all ranks. The text lasts until
  ! this thread's next call of this function.
  integer(c_int32_t) function purlin_context_next_note(context, note) result(outcome)
    type(purlin_context), value :: context
    character(:), allocatable, intent(out) :: note
    type(c_ptr) :: address
    interface
      integer(c_int32_t) function in_c(context, note) bind(c, name="purlin_context_next_note")
        import
        type(purlin_context), value :: context
        type(c_ptr), intent(inout) :: note
      end function
    end interface
    address = c_null_ptr
    outcome = in_c(context, address)
    call from_c(address, note)
  end function

  ! Collective. Reads a file or a folder of parts, each rank its own byte range. May return _IO, _INPUT or
  ! _LIMIT.
  integer(c_int32_t) function purlin_graph_read(context, path, options, graph) result(outcome)
    type(purlin_context), value :: context
    character(*), intent(in) :: path
    type(purlin_read_options), intent(in), optional :: options
    type(purlin_graph), intent(out) :: graph
    interface
      integer(c_int32_t) function in_c(context, path, options, graph) bind(c, name="purlin_graph_read")
        import
        type(purlin_context), value :: context
        character(kind=c_char), intent(in) :: path(*)
        type(purlin_read_options), intent(in), optional :: options
        type(purlin_graph), intent(out) :: graph
      end function
    end interface
    outcome = in_c(context, to_c(path), options, graph)
  end function

  ! Collective. Writes the graph in the format of the extension: .el, .wel, .txt, .csv, .tsv, .parquet, .e,
  ! .graph, .mtx, .gra, .sg, .wsg or .purlin; a text may add .gz or .zst. A failure leaves earlier files
  ! whole, and the graph's own input is refused. May return _IO or _LIMIT.
  integer(c_int32_t) function purlin_graph_write(graph, path) result(outcome)
    type(purlin_graph), value :: graph
    character(*), intent(in) :: path
    interface
      integer(c_int32_t) function in_c(graph, path) bind(c, name="purlin_graph_write")
        import
        type(purlin_graph), value :: graph
        character(kind=c_char), intent(in) :: path(*)
      end function
    end interface
    outcome = in_c(graph, to_c(path))
  end function

  ! Collective. Labels the vertices from a file with `vertex label` on each line, or just a label, in the
  ! order of the ids. A label is a number or some words. Every vertex needs one, and others are skipped. May
  ! return _IO or _INPUT.
  integer(c_int32_t) function purlin_graph_read_labels(graph, path) result(outcome)
    type(purlin_graph), value :: graph
    character(*), intent(in) :: path
    interface
      integer(c_int32_t) function in_c(graph, path) bind(c, name="purlin_graph_read_labels")
        import
        type(purlin_graph), value :: graph
        character(kind=c_char), intent(in) :: path(*)
      end function
    end interface
    outcome = in_c(graph, to_c(path))
  end function

  ! Collective. Likewise with labels that may be words, in UTF-8: one of `labels` for each of `ids`.
  integer(c_int32_t) function purlin_graph_set_text_labels(graph, ids, labels, count) result(outcome)
    type(purlin_graph), value :: graph
    integer(c_int64_t), intent(in) :: ids(*)
    character(*), intent(in) :: labels(:)
    integer(c_int64_t), value :: count
    character(kind=c_char), allocatable, target :: copies(:, :)
    type(c_ptr), allocatable :: pointers(:)
    interface
      integer(c_int32_t) function in_c(graph, ids, labels, count) bind(c, name="purlin_graph_set_text_labels")
        import
        type(purlin_graph), value :: graph
        integer(c_int64_t), intent(in) :: ids(*)
        type(c_ptr), intent(in) :: labels(*)
        integer(c_int64_t), value :: count
      end function
    end interface
    call list_to_c(labels, copies, pointers)
    ! Past the end of the list, C finds NULL and refuses the call.
    pointers = [pointers, c_null_ptr]
    outcome = in_c(graph, ids, pointers, count)
  end function

  ! Collective. Likewise for a graph of names, which are in UTF-8.
  integer(c_int32_t) function purlin_graph_from_name_list(context, names, vertices, ends, weights, edges, &
      options, graph) result(outcome)
    type(purlin_context), value :: context
    character(*), intent(in) :: names(:)
    integer(c_int64_t), value :: vertices
    type(*), intent(in) :: ends(*)
    type(*), intent(in), optional :: weights(*)
    integer(c_int64_t), value :: edges
    type(purlin_array_options), intent(in), optional :: options
    type(purlin_graph), intent(out) :: graph
    character(kind=c_char), allocatable, target :: copies(:, :)
    type(c_ptr), allocatable :: pointers(:)
    interface
      integer(c_int32_t) function in_c(context, names, vertices, ends, weights, edges, options, graph) &
          bind(c, name="purlin_graph_from_name_list")
        import
        type(purlin_context), value :: context
        type(c_ptr), intent(in) :: names(*)
        integer(c_int64_t), value :: vertices
        type(*), intent(in) :: ends(*)
        type(*), intent(in), optional :: weights(*)
        integer(c_int64_t), value :: edges
        type(purlin_array_options), intent(in), optional :: options
        type(purlin_graph), intent(out) :: graph
      end function
    end interface
    call list_to_c(names, copies, pointers)
    ! Past the end of the list, C finds NULL and refuses the call.
    pointers = [pointers, c_null_ptr]
    outcome = in_c(context, pointers, vertices, ends, weights, edges, options, graph)
  end function

  ! Collective. Likewise from a file, as purlin_graph_read_labels does. May return _IO or _INPUT.
  integer(c_int32_t) function purlin_graph_read_vertex_weights(graph, path) result(outcome)
    type(purlin_graph), value :: graph
    character(*), intent(in) :: path
    interface
      integer(c_int32_t) function in_c(graph, path) bind(c, name="purlin_graph_read_vertex_weights")
        import
        type(purlin_graph), value :: graph
        character(kind=c_char), intent(in) :: path(*)
      end function
    end interface
    outcome = in_c(graph, to_c(path))
  end function

  ! Collective. The id of the vertex with this name, which all ranks ask for. May return _INPUT.
  integer(c_int32_t) function purlin_graph_find_name(graph, name, id) result(outcome)
    type(purlin_graph), value :: graph
    character(*), intent(in) :: name
    integer(c_int64_t), intent(out) :: id
    interface
      integer(c_int32_t) function in_c(graph, name, id) bind(c, name="purlin_graph_find_name")
        import
        type(purlin_graph), value :: graph
        character(kind=c_char), intent(in) :: name(*)
        integer(c_int64_t), intent(out) :: id
      end function
    end interface
    outcome = in_c(graph, to_c(name), id)
  end function

  ! Collective. Copies the ids of `count` names into `ids`, which has room for `capacity`. Each rank may ask
  ! for its own. May return _INPUT.
  integer(c_int32_t) function purlin_graph_find_names(graph, names, count, ids, capacity) result(outcome)
    type(purlin_graph), value :: graph
    character(*), intent(in) :: names(:)
    integer(c_int64_t), value :: count
    integer(c_int64_t), intent(inout) :: ids(*)
    integer(c_int64_t), value :: capacity
    character(kind=c_char), allocatable, target :: copies(:, :)
    type(c_ptr), allocatable :: pointers(:)
    interface
      integer(c_int32_t) function in_c(graph, names, count, ids, capacity) &
          bind(c, name="purlin_graph_find_names")
        import
        type(purlin_graph), value :: graph
        type(c_ptr), intent(in) :: names(*)
        integer(c_int64_t), value :: count
        integer(c_int64_t), intent(inout) :: ids(*)
        integer(c_int64_t), value :: capacity
      end function
    end interface
    call list_to_c(names, copies, pointers)
    ! Past the end of the list, C finds NULL and refuses the call.
    pointers = [pointers, c_null_ptr]
    outcome = in_c(graph, pointers, count, ids, capacity)
  end function

  ! The `index`-th name, from 0. It lasts as long as `names`.
  integer(c_int32_t) function purlin_names_get(names, index, name) result(outcome)
    type(purlin_names), value :: names
    integer(c_int64_t), value :: index
    character(:), allocatable, intent(out) :: name
    type(c_ptr) :: address
    interface
      integer(c_int32_t) function in_c(names, index, name) bind(c, name="purlin_names_get")
        import
        type(purlin_names), value :: names
        integer(c_int64_t), value :: index
        type(c_ptr), intent(inout) :: name
      end function
    end interface
    address = c_null_ptr
    outcome = in_c(names, index, address)
    call from_c(address, name)
  end function

  ! Collective. Likewise from a file with an id or a name on each line, or from a table that has a column
  ! named vertex, node, id or name. May return _IO or _INPUT.
  integer(c_int32_t) function purlin_graph_read_subgraph(graph, path, subgraph) result(outcome)
    type(purlin_graph), value :: graph
    character(*), intent(in) :: path
    type(purlin_graph), intent(out) :: subgraph
    interface
      integer(c_int32_t) function in_c(graph, path, subgraph) bind(c, name="purlin_graph_read_subgraph")
        import
        type(purlin_graph), value :: graph
        character(kind=c_char), intent(in) :: path(*)
        type(purlin_graph), intent(out) :: subgraph
      end function
    end interface
    outcome = in_c(graph, to_c(path), subgraph)
  end function

  ! Collective. Likewise with labels that may be words, in UTF-8.
  integer(c_int32_t) function purlin_graph_set_text_edge_labels(graph, ends, labels, count) result(outcome)
    type(purlin_graph), value :: graph
    integer(c_int64_t), intent(in) :: ends(*)
    character(*), intent(in) :: labels(:)
    integer(c_int64_t), value :: count
    character(kind=c_char), allocatable, target :: copies(:, :)
    type(c_ptr), allocatable :: pointers(:)
    interface
      integer(c_int32_t) function in_c(graph, ends, labels, count) &
          bind(c, name="purlin_graph_set_text_edge_labels")
        import
        type(purlin_graph), value :: graph
        integer(c_int64_t), intent(in) :: ends(*)
        type(c_ptr), intent(in) :: labels(*)
        integer(c_int64_t), value :: count
      end function
    end interface
    call list_to_c(labels, copies, pointers)
    ! Past the end of the list, C finds NULL and refuses the call.
    pointers = [pointers, c_null_ptr]
    outcome = in_c(graph, ends, pointers, count)
  end function

  ! Collective. Writes the rows as the `purlin` command does, each rank its own part. A failure leaves an
  ! earlier file whole. May return _IO.
  integer(c_int32_t) function purlin_result_write(result, path) result(outcome)
    type(purlin_result), value :: result
    character(*), intent(in) :: path
    interface
      integer(c_int32_t) function in_c(result, path) bind(c, name="purlin_result_write")
        import
        type(purlin_result), value :: result
        character(kind=c_char), intent(in) :: path(*)
      end function
    end interface
    outcome = in_c(result, to_c(path))
  end function

  ! Collective. Writes a graph with `factor` times the vertices, in the format of the extension of
  ! `output_path`. A vertex has the label and the weight of its original. An edge has the weight, the labels
  ! and any direction of the edge between its ends' originals, or if there is none, of a seeded random edge.
  ! Totals: VERTICES, EDGES, and the real DEGREE_KS; MEAN_DEGREE, CLUSTERING, LARGEST_SHARE and with
  ! PURLIN_SCALE_GROW HUB_DEGREE, each with its GOAL_; for the forest fire, those that end in _SECONDS. No
  ! rows. May return _IO, _INPUT or _LIMIT.
  integer(c_int32_t) function purlin_scale(graph, factor, options, output_path, result) result(outcome)
    type(purlin_graph), value :: graph
    real(c_double), value :: factor
    type(purlin_scale_options), intent(in), optional :: options
    character(*), intent(in) :: output_path
    type(purlin_result), intent(out) :: result
    interface
      integer(c_int32_t) function in_c(graph, factor, options, output_path, result) &
          bind(c, name="purlin_scale")
        import
        type(purlin_graph), value :: graph
        real(c_double), value :: factor
        type(purlin_scale_options), intent(in), optional :: options
        character(kind=c_char), intent(in) :: output_path(*)
        type(purlin_result), intent(out) :: result
      end function
    end interface
    outcome = in_c(graph, factor, options, to_c(output_path), result)
  end function

  ! Collective. The forest fire's head loop, for rank 0, while every other rank calls purlin_dff_worker with
  ! the same options. On a lone rank it runs the worker too. Otherwise as purlin_scale.
  integer(c_int32_t) function purlin_dff_head(graph, factor, options, output_path, result) result(outcome)
    type(purlin_graph), value :: graph
    real(c_double), value :: factor
    type(purlin_scale_options), intent(in), optional :: options
    character(*), intent(in) :: output_path
    type(purlin_result), intent(out) :: result
    interface
      integer(c_int32_t) function in_c(graph, factor, options, output_path, result) &
          bind(c, name="purlin_dff_head")
        import
        type(purlin_graph), value :: graph
        real(c_double), value :: factor
        type(purlin_scale_options), intent(in), optional :: options
        character(kind=c_char), intent(in) :: output_path(*)
        type(purlin_result), intent(out) :: result
      end function
    end interface
    outcome = in_c(graph, factor, options, to_c(output_path), result)
  end function

  ! Collective over the context of `a`. Draws the degree and clustering distributions in two results of
  ! purlin_properties, with their names, as an SVG. May return _IO.
  integer(c_int32_t) function purlin_plot(a, a_name, b, b_name, svg_path) result(outcome)
    type(purlin_result), value :: a
    character(*), intent(in) :: a_name
    type(purlin_result), value :: b
    character(*), intent(in) :: b_name
    character(*), intent(in) :: svg_path
    interface
      integer(c_int32_t) function in_c(a, a_name, b, b_name, svg_path) bind(c, name="purlin_plot")
        import
        type(purlin_result), value :: a
        character(kind=c_char), intent(in) :: a_name(*)
        type(purlin_result), value :: b
        character(kind=c_char), intent(in) :: b_name(*)
        character(kind=c_char), intent(in) :: svg_path(*)
      end function
    end interface
    outcome = in_c(a, to_c(a_name), b, to_c(b_name), to_c(svg_path))
  end function

  ! A pattern from a name (triangle, diamond, house, K-clique, K-cycle, K-path, K-star) or from terms joined
  ! by commas: 0-1 an edge, 0>1 an arc, 0-1:x or 0>1:x one with a label, 0~2 an anti-edge, 1~>0 no arc against
  ! 0>1, 0=3 a vertex's label. It has up to 64 vertices, unless it is a clique or a star. If `induced` is not
  ! 0, a match may have no edge or arc that the pattern lacks.
  integer(c_int32_t) function purlin_pattern_parse(text, induced, pattern) result(outcome)
    character(*), intent(in) :: text
    integer(c_int32_t), value :: induced
    type(purlin_pattern), intent(out) :: pattern
    interface
      integer(c_int32_t) function in_c(text, induced, pattern) bind(c, name="purlin_pattern_parse")
        import
        character(kind=c_char), intent(in) :: text(*)
        integer(c_int32_t), value :: induced
        type(purlin_pattern), intent(out) :: pattern
      end function
    end interface
    outcome = in_c(to_c(text), induced, pattern)
  end function

  ! Collective. Likewise from a file in Peregrine's form, or of t, v and e lines. May return _IO.
  integer(c_int32_t) function purlin_pattern_read(context, path, induced, pattern) result(outcome)
    type(purlin_context), value :: context
    character(*), intent(in) :: path
    integer(c_int32_t), value :: induced
    type(purlin_pattern), intent(out) :: pattern
    interface
      integer(c_int32_t) function in_c(context, path, induced, pattern) bind(c, name="purlin_pattern_read")
        import
        type(purlin_context), value :: context
        character(kind=c_char), intent(in) :: path(*)
        integer(c_int32_t), value :: induced
        type(purlin_pattern), intent(out) :: pattern
      end function
    end interface
    outcome = in_c(context, to_c(path), induced, pattern)
  end function

  ! The pattern's terms, which last as long as it does.
  integer(c_int32_t) function purlin_pattern_text(pattern, text) result(outcome)
    type(purlin_pattern), value :: pattern
    character(:), allocatable, intent(out) :: text
    type(c_ptr) :: address
    interface
      integer(c_int32_t) function in_c(pattern, text) bind(c, name="purlin_pattern_text")
        import
        type(purlin_pattern), value :: pattern
        type(c_ptr), intent(inout) :: text
      end function
    end interface
    address = c_null_ptr
    outcome = in_c(pattern, address)
    call from_c(address, text)
  end function

  ! Collective. Writes a line for each match, up to `limit` (UINT64_MAX for all), and counts them. A failure
  ! leaves an earlier file whole. May return _IO.
  integer(c_int32_t) function purlin_write_matches(graph, pattern, path, limit, options, count) &
      result(outcome)
    type(purlin_graph), value :: graph
    type(purlin_pattern), value :: pattern
    character(*), intent(in) :: path
    integer(c_int64_t), value :: limit
    type(purlin_mining_options), intent(in), optional :: options
    integer(c_int64_t), intent(out) :: count
    interface
      integer(c_int32_t) function in_c(graph, pattern, path, limit, options, count) &
          bind(c, name="purlin_write_matches")
        import
        type(purlin_graph), value :: graph
        type(purlin_pattern), value :: pattern
        character(kind=c_char), intent(in) :: path(*)
        integer(c_int64_t), value :: limit
        type(purlin_mining_options), intent(in), optional :: options
        integer(c_int64_t), intent(out) :: count
      end function
    end interface
    outcome = in_c(graph, pattern, to_c(path), limit, options, count)
  end function

  ! Collective. Has `callback` turn the matches into keys and values, and combines the values of each key with
  ! a PURLIN_REDUCE constant. They are of PURLIN_TYPE_INT64, _UINT64 or _DOUBLE. The callback runs on the
  ! calling thread of the rank that found the matches. After a fault it may see one again, but each counts
  ! once. A checkpoint knows the job by its `name`. May return _CANCELLED.
  integer(c_int32_t) function purlin_aggregate_matches(graph, pattern, name, value_type, reduce, callback, &
      user, options, aggregate) result(outcome)
    type(purlin_graph), value :: graph
    type(purlin_pattern), value :: pattern
    character(*), intent(in) :: name
    integer(c_int32_t), value :: value_type
    integer(c_int32_t), value :: reduce
    type(c_funptr), value :: callback
    type(c_ptr), value :: user
    type(purlin_mining_options), intent(in), optional :: options
    type(purlin_aggregate), intent(out) :: aggregate
    interface
      integer(c_int32_t) function in_c(graph, pattern, name, value_type, reduce, callback, user, options, &
          aggregate) bind(c, name="purlin_aggregate_matches")
        import
        type(purlin_graph), value :: graph
        type(purlin_pattern), value :: pattern
        character(kind=c_char), intent(in) :: name(*)
        integer(c_int32_t), value :: value_type
        integer(c_int32_t), value :: reduce
        type(c_funptr), value :: callback
        type(c_ptr), value :: user
        type(purlin_mining_options), intent(in), optional :: options
        type(purlin_aggregate), intent(out) :: aggregate
      end function
    end interface
    outcome = in_c(graph, pattern, to_c(name), value_type, reduce, callback, user, options, aggregate)
  end function

  ! Collective. For each vertex and each of the pattern's orbits, the number of matches that put the vertex
  ! there, as a uint64_t. A key is the id and the orbit, and counts of 0 are left out. Unless `path` is NULL
  ! or empty, that file gets a line for every vertex. May return _IO or _LIMIT.
  integer(c_int32_t) function purlin_count_per_vertex(graph, pattern, path, options, aggregate) &
      result(outcome)
    type(purlin_graph), value :: graph
    type(purlin_pattern), value :: pattern
    character(*), intent(in) :: path
    type(purlin_mining_options), intent(in), optional :: options
    type(purlin_aggregate), intent(out) :: aggregate
    interface
      integer(c_int32_t) function in_c(graph, pattern, path, options, aggregate) &
          bind(c, name="purlin_count_per_vertex")
        import
        type(purlin_graph), value :: graph
        type(purlin_pattern), value :: pattern
        character(kind=c_char), intent(in) :: path(*)
        type(purlin_mining_options), intent(in), optional :: options
        type(purlin_aggregate), intent(out) :: aggregate
      end function
    end interface
    outcome = in_c(graph, pattern, to_c(path), options, aggregate)
  end function

end module
