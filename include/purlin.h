/* Purlin: graph kernels for MPI ranks and their threads. SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * Rules for every function:
 * - All but purlin_last_error and the _free functions return a purlin_status. Any of them may
 *   return PURLIN_ERROR_ARGUMENT, _MEMORY, _MPI or _INTERNAL; a comment names the others it can.
 * - Outputs are set only on success. Arrays and strings that are passed in are not kept.
 * - Every rank of the context must make a *collective* call. If it fails on one rank, all return
 *   the same status and message, and the context stays usable. The one exception is a NULL handle,
 *   through which a rank cannot reach the others.
 * - The caller owns each handle it receives, and frees it once, in any order. NULL may be freed.
 * - Options may be NULL for the defaults. Otherwise, fill them with their _init function first.
 * - A context and all that is made on it take calls from one thread at a time, which must be one
 *   that may call MPI.
 */

#ifndef PURLIN_H
#define PURLIN_H

/* Generated from src/capi by `make header`. Do not edit. */

#include <mpi.h>
#include <stdint.h>

// The version of this header, as major * 10000 + minor * 100 + patch.
#define PURLIN_VERSION 10200

// No array at all.
#define PURLIN_TYPE_NONE 0

// An array of int32_t.
#define PURLIN_TYPE_INT32 1

// An array of uint32_t.
#define PURLIN_TYPE_UINT32 2

// An array of int64_t.
#define PURLIN_TYPE_INT64 3

// An array of uint64_t.
#define PURLIN_TYPE_UINT64 4

// An array of float.
#define PURLIN_TYPE_FLOAT 5

// An array of double.
#define PURLIN_TYPE_DOUBLE 6

// Add the values. Integers wrap around.
#define PURLIN_REDUCE_SUM 0

// Take the least, or NaN if there is one.
#define PURLIN_REDUCE_MIN 1

// Take the largest, or NaN if there is one.
#define PURLIN_REDUCE_MAX 2

// Let the reader decide.
#define PURLIN_DETECT 0

// Override the reader: it is so.
#define PURLIN_YES 1

// Override the reader: it is not so.
#define PURLIN_NO 2

// The weights of a file are skipped.
#define PURLIN_WEIGHTS_NONE 0

// They are kept, and must be finite.
#define PURLIN_WEIGHTS_ANY 1

// A negative one is an error too. Unlike a kernel, the reader can name its line.
#define PURLIN_WEIGHTS_NONNEGATIVE 2

// They are lengths for purlin_sssp, which must not be negative. With PURLIN_MERGE_NONE a repeated edge takes
// its least, and two opposite rows must agree unless the file or `directed` says whether they are one edge.
#define PURLIN_WEIGHTS_LENGTHS 3

// The decimal sign of a weight is a point, and commas may group its thousands.
#define PURLIN_DECIMAL_POINT 1

// It is a comma, and points may group the thousands.
#define PURLIN_DECIMAL_COMMA 2

// The repeats of an edge must have one weight.
#define PURLIN_MERGE_NONE 0

// The edge takes the least of their weights.
#define PURLIN_MERGE_MIN 1

// It takes the largest.
#define PURLIN_MERGE_MAX 2

// It takes the sum of all.
#define PURLIN_MERGE_SUM 3

// Graph500's skewed graph (0.57, 0.19, 0.19), with scrambled ids.
#define PURLIN_MODEL_KRONECKER 0

// Both ends of each edge are uniformly random.
#define PURLIN_MODEL_UNIFORM 1

// A square mesh, or one twice as wide as high, numbered row by row.
#define PURLIN_MODEL_GRID 2

// Blocks of consecutive vertices, in which a share of each vertex's edges stays.
#define PURLIN_MODEL_CLUSTERED 3

// Random points in the plane, each joined to all that lie close, and numbered cell by cell.
#define PURLIN_MODEL_GEOMETRIC 4

// The id of the vertex that the row is about; for an edge, of its first end.
#define PURLIN_COLUMN_VERTEX 1

// The id of an edge's other end.
#define PURLIN_COLUMN_NEIGHBOUR 2

// The number of edges from the source, or PURLIN_UNREACHED.
#define PURLIN_COLUMN_DEPTH 3

// The id of the parent in the search tree, or PURLIN_UNREACHED. The source is its own parent.
#define PURLIN_COLUMN_PARENT 4

// The smallest id in the vertex's component.
#define PURLIN_COLUMN_COMPONENT 5

// The number of triangles on the vertex.
#define PURLIN_COLUMN_TRIANGLES 6

// The number of triangles on the edge, among the edges that are left.
#define PURLIN_COLUMN_SUPPORT 7

// The largest K for which the edge lies in the K-truss.
#define PURLIN_COLUMN_TRUSSNESS 8

// The smallest id in a group of the truss.
#define PURLIN_COLUMN_GROUP 9

// The number of groups in which the vertex has neighbours.
#define PURLIN_COLUMN_GROUPS_TOUCHED 10

// The PageRank or betweenness score, which purlin_result_real_column gives.
#define PURLIN_COLUMN_SCORE 11

// The number of the vertex's part, from 0.
#define PURLIN_COLUMN_PART 12

// The largest K for which the vertex lies in the K-core.
#define PURLIN_COLUMN_CORE 13

// The real length of a shortest path from the source, or infinity.
#define PURLIN_COLUMN_DISTANCE 14

// The id that labels the vertex's community.
#define PURLIN_COLUMN_LABEL 15

// The real local clustering coefficient.
#define PURLIN_COLUMN_COEFFICIENT 16

// The caller's own number or real number.
#define PURLIN_COLUMN_VALUE 17

// The id, in the graph that was scaled, of the vertex that this one is a copy of.
#define PURLIN_COLUMN_ORIGINAL 18

// The depth and the parent of a vertex that a search did not reach.
#define PURLIN_UNREACHED 9223372036854775807

// At each level, whichever step is cheaper.
#define PURLIN_BFS_AUTO 0

// The frontier claims its neighbours.
#define PURLIN_BFS_TOP_DOWN 1

// Unvisited vertices look for a neighbour in the frontier.
#define PURLIN_BFS_BOTTOM_UP 2

// Each thread lowers the supports that it owns, without locks.
#define PURLIN_UPDATE_LOCK_FREE 0

// Threads lower supports under per-vertex locks. The results are the same.
#define PURLIN_UPDATE_LOCKED 1

// Keep the degrees, the clustering and the components.
#define PURLIN_SCALE_PRESERVE 0

// The published distributed forest fire, with a head and workers.
#define PURLIN_SCALE_DFF 1

// Make the graph as it might be later: its hubs grow, and it densifies by the edge factor.
#define PURLIN_SCALE_GROW 2

// After each round, burn requests go to the workers that own the vertices.
#define PURLIN_FIRE_WILD 0

// The fire goes no further than a vertex across the border of its partition.
#define PURLIN_FIRE_HALTED 1

// Join each sample to the next.
#define PURLIN_STITCH_RING 0

// Join any two samples.
#define PURLIN_STITCH_RANDOM 1

// Add no edges.
#define PURLIN_STITCH_NONE 2

// Replicated if that fits the memory of every rank, and otherwise partitioned.
#define PURLIN_PLACEMENT_AUTO 0

// Every rank holds the whole graph.
#define PURLIN_PLACEMENT_REPLICATED 1

// A rank holds its own rows and a bounded cache, and fetches the others.
#define PURLIN_PLACEMENT_PARTITIONED 2

// Frequent patterns are bare shapes.
#define PURLIN_LABELS_NONE 0

// They have a label on each vertex.
#define PURLIN_LABELS_VERTICES 1

// They have one on each edge.
#define PURLIN_LABELS_EDGES 2

// They have both kinds.
#define PURLIN_LABELS_BOTH 3

// This rank's part of a job's result: keys of two numbers, each with a value. They ascend within and
// across the ranks. After the loss of a rank, rank 0 has them all.
typedef struct purlin_aggregate purlin_aggregate;

// A rank's threads, and the ranks it works with.
typedef struct purlin_context purlin_context;

// Disjoint sets, of which every rank has a copy.
typedef struct purlin_dsu purlin_dsu;

// Where a callback puts its keys and values.
typedef struct purlin_emitter purlin_emitter;

// A rank's rows in local numbering, and a plan for exchanging values along them. A *ghost* is a
// vertex of another rank that is in the row of an own vertex. The *local numbers* count the own
// vertices from 0 and then the ghosts, each in ascending order of id.
typedef struct purlin_ghosts purlin_ghosts;

// A simple graph, spread over the ranks of a context.
typedef struct purlin_graph purlin_graph;

// The names of some vertices, labels or columns, in UTF-8.
typedef struct purlin_names purlin_names;

// A small graph to look for. It belongs to no context.
typedef struct purlin_pattern purlin_pattern;

// Patterns, each with a count or a support.
typedef struct purlin_pattern_list purlin_pattern_list;

// What a kernel found: *totals*, which are the same on all ranks, and *rows*, of which each rank
// holds one run, in ascending order of PURLIN_COLUMN_VERTEX. Each kernel lists the ones it gives.
typedef struct purlin_result purlin_result;

// A graph's edges, being peeled step by step. In the K-truss, each edge lies in at least K - 2
// triangles. K is at least 2, and may rise from call to call but never fall. After a step fails
// midway, the handle can only be freed.
typedef struct purlin_truss purlin_truss;

// PURLIN_OK, or one of the errors.
typedef int32_t purlin_status;

// Hears how far a long call has come: `done` of `total` in `phase`, where a total of 0 is unknown.
// Returning anything but 0, on any rank, cancels the call. It must not call into Purlin.
typedef int32_t (*purlin_progress)(void *user, const char *phase, uint64_t done, uint64_t total);

// The options of purlin_graph_read.
typedef struct purlin_read_options {
  uint64_t size;
  // The format, as `purlin --format` spells it. NULL detects it.
  const char *format;
  // The `.dat` of a `.gra` file. NULL looks for X.dat beside X.gra.
  const char *offsets_path;
  // Whether edges have a direction: PURLIN_DETECT, PURLIN_YES or PURLIN_NO.
  uint32_t directed;
  // Whether an edge list's first row names its columns, likewise.
  uint32_t header;
  // Whether an edge list's ids are names, likewise.
  uint64_t names;
  // A table's source, target and maybe weight columns, as in "user,friend" or "2,3". NULL detects them.
  const char *columns;
  // What divides a table's cells. NULL detects it.
  const char *delimiter;
  // A PURLIN_WEIGHTS constant. The default skips them.
  uint32_t weights;
  // A PURLIN_MERGE constant. The default is PURLIN_MERGE_NONE.
  uint32_t merge;
  // A table's column of edge labels, by name or by number from 1. NULL reads none.
  const char *edge_labels;
  // 1 if sources and targets are different things, even where their ids are equal. Each vertex is then
  // named by its side and its own id, as in "movieId:1".
  uint32_t bipartite;
  // 1 to take a table's cells for just what they say: NA is a name, and no later line is a comment.
  uint32_t literal;
  // The decimal sign of the weights: PURLIN_DETECT or a PURLIN_DECIMAL constant.
  uint64_t decimal;
} purlin_read_options;

// How to take the caller's arrays.
typedef struct purlin_array_options {
  uint64_t size;
  // The PURLIN_TYPE of offsets, positions and CSR neighbours: an integer. The default is UINT64.
  uint32_t index_type;
  // The PURLIN_TYPE of the weights. With the default, NONE, the graph has none.
  uint32_t weight_type;
  // Anything but 0 counts offsets, positions and the vertices of CSR arrays from 1.
  uint32_t one_based;
  // Anything but 0 takes each pair as an arc.
  uint32_t directed;
  // A PURLIN_MERGE constant. The default is PURLIN_MERGE_NONE.
  uint32_t merge;
  // Leave at 0.
  uint32_t reserved;
} purlin_array_options;

// The options of purlin_graph_generate. The grid uses only the weights, and the seed for those.
typedef struct purlin_generate_options {
  uint64_t size;
  // The default is 1.
  uint64_t seed;
  // The share of a clustered graph's edges that stay in their block. The default is 0.75.
  double locality;
  // The vertices in a block. The default, 0, means 1024, or a quarter of a smaller graph.
  uint32_t block_size;
  // The edges drawn for each vertex, before loops and repeats are dropped. The default is 16.
  uint32_t degree;
  // If not 0, each edge gets a whole weight from 1 to this, which is below 2^32.
  uint64_t max_weight;
} purlin_generate_options;

// Names a total.
typedef uint32_t purlin_total;

// Names a column of the rows: one of the PURLIN_COLUMN_ constants.
typedef uint32_t purlin_column;

// The options of purlin_bfs.
typedef struct purlin_bfs_options {
  uint64_t size;
  // PURLIN_BFS_AUTO, which is the default, PURLIN_BFS_TOP_DOWN or PURLIN_BFS_BOTTOM_UP.
  uint32_t strategy;
  // Anything but 0 records parents as well as depths.
  uint32_t parents;
} purlin_bfs_options;

// The options of purlin_sssp.
typedef struct purlin_sssp_options {
  uint64_t size;
  // Anything but 0 finds parents as well as distances.
  uint64_t parents;
} purlin_sssp_options;

// The options of purlin_pagerank.
typedef struct purlin_pagerank_options {
  uint64_t size;
  // At least 0 and below 1. The default is 0.85.
  double damping;
  // Stop when a step changes the scores by less than this in all. The default is 1e-7.
  double tolerance;
  // If not 0, take exactly this many steps instead.
  uint64_t iterations;
  // The ids on which the walk starts and to which it jumps, and their number. They are the same on
  // all ranks. The default, NULL and 0, stands for all vertices.
  const uint64_t *personalize;
  uint64_t personalize_count;
  // One number from 0 up for each of those ids, which gets that share of their sum. With the default,
  // NULL, the shares are even.
  const double *personalize_weights;
} purlin_pagerank_options;

// The options of the truss functions.
typedef struct purlin_truss_options {
  uint64_t size;
  // PURLIN_UPDATE_LOCK_FREE, which is the default, or PURLIN_UPDATE_LOCKED.
  uint32_t update;
  // Leave at 0.
  uint32_t reserved;
} purlin_truss_options;

// The options of purlin_scale. Those from `fire` to `sample_size` are for PURLIN_SCALE_DFF alone.
typedef struct purlin_scale_options {
  uint64_t size;
  // The same seed and rank count give the same file. The default is 1.
  uint64_t seed;
  // The factor for the edges, except with PURLIN_SCALE_DFF. The default, 0, is that for vertices.
  double edge_factor;
  // NULL, or a file to write as well, with each new id and its original on a line.
  const char *map_path;
  // PURLIN_SCALE_PRESERVE, which is the default, PURLIN_SCALE_GROW or PURLIN_SCALE_DFF.
  uint32_t method;
  // PURLIN_FIRE_WILD, which is the default, or PURLIN_FIRE_HALTED.
  uint32_t fire;
  // PURLIN_STITCH_RING, which is the default, PURLIN_STITCH_RANDOM or PURLIN_STITCH_NONE.
  uint32_t stitch;
  // The spread steps between heartbeats. The default is 256.
  uint32_t round_steps;
  // The edges that stitching adds for each vertex. The default is 0.1.
  double connectivity;
  // The share of a vertex's unburned neighbours that catch fire. The default is 0.7.
  double burn_rate;
  // NULL, or a METIS partition file: part i goes to worker i modulo the number of workers.
  const char *partition_path;
  // The most that a sample holds of the graph's vertices, as a share. With the default, 0, a factor
  // up to 0.5 is one sample, and a larger one is samples of about 0.25.
  double sample_size;
  // With PURLIN_SCALE_GROW, the mean of the ten largest degrees grows as this power of the edge
  // factor. The default is 0.6, and purlin_growth fits it to a network.
  double hub_exponent;
  // 1 to scale a directed graph as one. The default, 0, drops its directions.
  uint64_t keep_directions;
} purlin_scale_options;

// The number high * 2^64 + low.
typedef struct purlin_uint128 {
  uint64_t low;
  uint64_t high;
} purlin_uint128;

// The options of the mining calls. Those return _MEMORY if the graph does not fit.
typedef struct purlin_mining_options {
  uint64_t size;
  // A file in which rank 0 records progress, and from which the same call resumes. It is removed
  // on success. With it, a call may return _IO or _INPUT.
  const char *checkpoint_path;
  // If not 0, the tasks of a rank that dies or stalls go to the others. Rank 0 must live.
  // A partitioned graph must come from a .purlin file. See purlin_context_lost_ranks.
  uint64_t fault_tolerant;
  // The seconds for which a rank may hold a task before another is given it too. 5 by default.
  double worker_timeout;
  // The seconds after which the search ends with _CANCELLED. The default, 0, sets no limit.
  double time_limit;
  // A PURLIN_PLACEMENT constant. The default is _AUTO.
  uint64_t placement;
  // If not 0, the resident bytes that this rank's process may have in all.
  uint64_t memory;
  // If not 0, the bytes of other ranks' rows that a rank keeps if the graph is partitioned.
  uint64_t cache;
} purlin_mining_options;

// Takes `matches` matches, each `width` ids in the pattern's vertex order, end to end. The ids last
// until it returns. Returning anything but 0 stops the search. It must not call into Purlin.
typedef int32_t (*purlin_match_callback)(void *user,
                                         const uint64_t *ids,
                                         uint64_t matches,
                                         uint64_t width);

// Takes `matches` matches, each `width` ids in the pattern's vertex order, end to end, and may pass
// `emitter` to purlin_emit. Both last until it returns. It must make no other call into Purlin.
// Returning anything but 0 ends the job with _CANCELLED.
typedef int32_t (*purlin_map_callback)(void *user,
                                       const uint64_t *ids,
                                       uint64_t matches,
                                       uint64_t width,
                                       struct purlin_emitter *emitter);

// The call succeeded.
#define PURLIN_OK 0

// An argument is NULL or out of range, or the call came in the wrong order.
#define PURLIN_ERROR_ARGUMENT 1

// The input is malformed, or lacks what the call names.
#define PURLIN_ERROR_INPUT 2

// A file could not be opened, read or written.
#define PURLIN_ERROR_IO 3

// An allocation failed.
#define PURLIN_ERROR_MEMORY 4

// The graph or a result is past a documented limit.
#define PURLIN_ERROR_LIMIT 5

// The progress callback asked to stop.
#define PURLIN_ERROR_CANCELLED 6

// MPI is not running, or reported a failure.
#define PURLIN_ERROR_MPI 7

// A bug in Purlin.
#define PURLIN_ERROR_INTERNAL 8

// The largest degree; in a directed graph, out-degree.
#define PURLIN_TOTAL_MAX_DEGREE 1

// The vertices with no edge.
#define PURLIN_TOTAL_ISOLATED 2

// The input's edges from a vertex to itself.
#define PURLIN_TOTAL_SELF_LOOPS_DROPPED 3

// The input's edges that repeated an earlier one.
#define PURLIN_TOTAL_DUPLICATES_DROPPED 4

// The vertices reached, the source included.
#define PURLIN_TOTAL_REACHED 5

// The depth of the farthest of them.
#define PURLIN_TOTAL_MAX_DEPTH 6

// The connected components.
#define PURLIN_TOTAL_COMPONENTS 7

// The vertices in the largest of them.
#define PURLIN_TOTAL_LARGEST 8

// The triangles.
#define PURLIN_TOTAL_TRIANGLES 9

// The largest K whose truss has an edge, or 0.
#define PURLIN_TOTAL_MAX_TRUSS 10

// The edges that are left in the truss.
#define PURLIN_TOTAL_TRUSS_EDGES 11

// The connected components of those edges.
#define PURLIN_TOTAL_GROUPS 12

// The vertices with neighbours in enough of those groups.
#define PURLIN_TOTAL_INFLUENCERS 13

// The steps that PageRank took.
#define PURLIN_TOTAL_ITERATIONS 14

// 1 if the last of them changed the scores by less than the tolerance.
#define PURLIN_TOTAL_CONVERGED 15

// The vertices of the graph that was written or measured.
#define PURLIN_TOTAL_VERTICES 16

// Its edges.
#define PURLIN_TOTAL_EDGES 17

// The edges between parts.
#define PURLIN_TOTAL_CUT_EDGES 18

// Real: the share by which the largest part exceeds the mean.
#define PURLIN_TOTAL_IMBALANCE 19

// Real: the share of all pairs of vertices that are edges.
#define PURLIN_TOTAL_DENSITY 20

// Real: twice the edges over the vertices.
#define PURLIN_TOTAL_MEAN_DEGREE 21

// Real: the mean local clustering coefficient.
#define PURLIN_TOTAL_CLUSTERING 22

// Real: the mean distance from 32 seeded vertices of the largest component to its others.
#define PURLIN_TOTAL_MEAN_DISTANCE 23

// Real: the forest fire's time in moving the graph to the workers.
#define PURLIN_TOTAL_LOADING_SECONDS 24

// Real: the slowest worker's time in spread steps.
#define PURLIN_TOTAL_SPREADING_SECONDS 25

// Real: likewise, in exchanging burn requests.
#define PURLIN_TOTAL_BURN_REQUEST_SECONDS 26

// Real: likewise, in sending heartbeats.
#define PURLIN_TOTAL_HEARTBEAT_SECONDS 27

// Real: likewise, in waiting for the head.
#define PURLIN_TOTAL_WAITING_SECONDS 28

// Real: the head's time in stitching.
#define PURLIN_TOTAL_STITCHING_SECONDS 29

// The largest core number.
#define PURLIN_TOTAL_MAX_CORE 30

// Real: the distance of the farthest vertex reached.
#define PURLIN_TOTAL_MAX_DISTANCE 31

// The distinct labels that propagation has left.
#define PURLIN_TOTAL_COMMUNITIES 32

// Real: the total weight of the edges between parts.
#define PURLIN_TOTAL_CUT_WEIGHT 33

// Real: the correlation between the degrees at the two ends of an edge.
#define PURLIN_TOTAL_ASSORTATIVITY 34

// Real: the Kolmogorov-Smirnov distance of a scaled graph's degrees from their goal.
#define PURLIN_TOTAL_DEGREE_KS 35

// Real: the share of its vertices that are in its largest component.
#define PURLIN_TOTAL_LARGEST_SHARE 36

// Real: the mean of its ten largest degrees.
#define PURLIN_TOTAL_HUB_DEGREE 37

// Real: what its mean degree should be.
#define PURLIN_TOTAL_GOAL_MEAN_DEGREE 38

// Real: likewise, its clustering.
#define PURLIN_TOTAL_GOAL_CLUSTERING 39

// Real: likewise, the share of its largest component.
#define PURLIN_TOTAL_GOAL_LARGEST_SHARE 40

// Real: likewise, the mean of its ten largest degrees.
#define PURLIN_TOTAL_GOAL_HUB_DEGREE 41

// Real: the power of the vertices that a network's edges grew as.
#define PURLIN_TOTAL_DENSIFICATION 42

// Real: the power of the edges that its ten largest degrees grew as.
#define PURLIN_TOTAL_HUB_EXPONENT 43

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library that is running, in the form of PURLIN_VERSION.
purlin_status purlin_version(uint32_t *version);

// The message of this thread's last failed call, or "". It lasts until the next one that fails.
const char *purlin_last_error(void);

// Collective over `comm`, which it duplicates. The caller owns MPI. If `threads` is 0, it is
// PURLIN_NUM_THREADS, else OMP_NUM_THREADS, else this rank's fair share of the cores. Under
// MPI_THREAD_SINGLE it is 1, with a note. Returns _MPI if the program uses another MPI than Purlin,
// or if this thread may not call MPI.
purlin_status purlin_context_create(MPI_Comm comm,
                                    uint32_t threads,
                                    struct purlin_context **context);

// Collective. Likewise for the handle that Fortran has for a communicator (an MPI_Fint).
purlin_status purlin_context_create_fortran(int32_t comm,
                                            uint32_t threads,
                                            struct purlin_context **context);

// A context of one process, which makes no MPI call and needs no MPI_Init.
purlin_status purlin_context_create_alone(uint32_t threads, struct purlin_context **context);

// This rank's number, from 0, and the number of ranks. Either output may be NULL.
purlin_status purlin_context_ranks(const struct purlin_context *context,
                                   uint32_t *rank,
                                   uint32_t *ranks);

// Collective. Shares a failure of your own. If any rank passes an error `status`, all return that
// of the lowest such rank, with its `message`. A rank that has failed may make this call in place of
// whichever collective call the others make next. `message` may be NULL with PURLIN_OK.
purlin_status purlin_context_agree(const struct purlin_context *context,
                                   purlin_status status,
                                   const char *message);

// The number of threads that this rank runs.
purlin_status purlin_context_threads(const struct purlin_context *context, uint32_t *threads);

// The number of ranks that a fault-tolerant call gave up. If it is not 0, the context takes no
// further collective call, and only remains to be freed.
purlin_status purlin_context_lost_ranks(const struct purlin_context *context, uint32_t *lost);

// Takes the oldest note, or gives NULL if there is none. A note is a remark on something that a
// call ignored or guessed, or on an empty result; collective calls leave the same ones on all
// ranks. The text lasts until this thread's next call of this function.
purlin_status purlin_context_next_note(const struct purlin_context *context, const char **note);

// Has all later long calls on this rank report to `callback`, on the calling thread. They may then
// return PURLIN_ERROR_CANCELLED. NULL ends the reports.
purlin_status purlin_context_set_progress(struct purlin_context *context,
                                          purlin_progress callback,
                                          void *user);

// Leaves at least so many `seconds` between two reports. The default is 0.
purlin_status purlin_context_set_progress_interval(struct purlin_context *context, double seconds);

// The communicator is released when the last handle made on the context is freed, on all ranks.
void purlin_context_free(struct purlin_context *context);

// Collective. Combines all ranks' `count` values of a PURLIN_TYPE, place by place, with a
// PURLIN_REDUCE constant. Every rank gets the same bits in `values`.
purlin_status purlin_context_reduce(const struct purlin_context *context,
                                    void *values,
                                    uint64_t count,
                                    uint32_t value_type,
                                    uint32_t reduce);

// Sets the defaults. `size` is `sizeof *options`.
purlin_status purlin_read_options_init(struct purlin_read_options *options, uint64_t size);

// Collective. Reads a file or a folder of parts, each rank its own byte range. May return _IO, _INPUT or _LIMIT.
purlin_status purlin_graph_read(const struct purlin_context *context,
                                const char *path,
                                const struct purlin_read_options *options,
                                struct purlin_graph **graph);

// The numbers of vertices and of edges (arcs, if directed) on all ranks, and 1 if it is directed.
// Any of the outputs may be NULL.
purlin_status purlin_graph_size(const struct purlin_graph *graph,
                                uint64_t *vertices,
                                uint64_t *edges,
                                uint32_t *directed);

// Collective. Totals: MAX_DEGREE, ISOLATED, SELF_LOOPS_DROPPED, DUPLICATES_DROPPED. No rows.
purlin_status purlin_graph_info(const struct purlin_graph *graph, struct purlin_result **result);

// Collective. Writes the graph in the format of the extension: .el, .wel, .txt, .csv, .tsv, .parquet,
// .e, .graph, .mtx, .gra, .sg, .wsg or .purlin; a text may add .gz or .zst. A failure leaves earlier
// files whole, and the graph's own input is refused. May return _IO or _LIMIT.
purlin_status purlin_graph_write(const struct purlin_graph *graph,
                                 const char *path);

// Collective. Labels the vertices from a file with `vertex label` on each line, or just a label,
// in the order of the ids. A label is a number or some words. Every vertex needs one, and others are
// skipped. May return _IO or _INPUT.
purlin_status purlin_graph_read_labels(struct purlin_graph *graph,
                                       const char *path);

// Collective. Likewise from memory: `pairs` holds an id and a label for each of `count` vertices,
// which may be any. May return _INPUT.
purlin_status purlin_graph_set_labels(struct purlin_graph *graph,
                                      const uint64_t *pairs,
                                      uint64_t count);

// Collective. Likewise with labels that may be words, in UTF-8: one of `labels` for each of `ids`.
purlin_status purlin_graph_set_text_labels(struct purlin_graph *graph,
                                           const uint64_t *ids,
                                           const char *const *labels,
                                           uint64_t count);

// Results of the graph stay valid.
void purlin_graph_free(struct purlin_graph *graph);

// Sets the defaults. `size` is `sizeof *options`.
purlin_status purlin_array_options_init(struct purlin_array_options *options, uint64_t size);

// Collective. The graph of all ranks' edges. `ends` holds two ids, which may be any, for each of
// this rank's `edges`. Loops and repeats are dropped. May return _LIMIT.
purlin_status purlin_graph_from_edges(const struct purlin_context *context,
                                      const uint64_t *ends,
                                      uint64_t edges,
                                      uint32_t directed,
                                      struct purlin_graph **graph);

// Collective. A graph in the form that ParMETIS takes, with ids from 0. Rank r passes the vertices
// from vtxdist[r] up to vtxdist[r + 1], and its i-th has the neighbours from adjncy[xadj[i]] up to
// adjncy[xadj[i + 1]]. An undirected edge may be listed at one end or both. May return _LIMIT.
purlin_status purlin_graph_from_csr(const struct purlin_context *context,
                                    const uint64_t *vtxdist,
                                    const uint64_t *xadj,
                                    const uint64_t *adjncy,
                                    uint32_t directed,
                                    struct purlin_graph **graph);

// Collective. Like purlin_graph_from_csr or purlin_graph_from_weighted_csr, for the types that
// the options name. If the arrays count from 1, so do the ids. May return _INPUT or _LIMIT.
purlin_status purlin_graph_from_csr_arrays(const struct purlin_context *context,
                                           const void *vtxdist,
                                           const void *xadj,
                                           const void *adjncy,
                                           const void *adjwgt,
                                           const struct purlin_array_options *options,
                                           struct purlin_graph **graph);

// Collective. The graph of the `vertices` that have these `ids`, with edges or without. `ends` holds
// two positions in this rank's list for each of its `edges`, and `weights` is NULL or one for each. A
// vertex may be in the lists of several ranks. May return _INPUT or _LIMIT.
purlin_status purlin_graph_from_id_list(const struct purlin_context *context,
                                        const uint64_t *ids,
                                        uint64_t vertices,
                                        const void *ends,
                                        const void *weights,
                                        uint64_t edges,
                                        const struct purlin_array_options *options,
                                        struct purlin_graph **graph);

// Collective. Likewise for a graph of names, which are in UTF-8.
purlin_status purlin_graph_from_name_list(const struct purlin_context *context,
                                          const char *const *names,
                                          uint64_t vertices,
                                          const void *ends,
                                          const void *weights,
                                          uint64_t edges,
                                          const struct purlin_array_options *options,
                                          struct purlin_graph **graph);

// Collective. Like purlin_graph_from_edges, with a finite weight for each edge. `merge` is a
// PURLIN_MERGE constant. Returns _INPUT for a bad weight, or for repeats that it does not settle.
purlin_status purlin_graph_from_weighted_edges(const struct purlin_context *context,
                                               const uint64_t *ends,
                                               const double *weights,
                                               uint64_t edges,
                                               uint32_t directed,
                                               uint32_t merge,
                                               struct purlin_graph **graph);

// Collective. Likewise for purlin_graph_from_csr, with a weight in `adjwgt` for each of `adjncy`.
// An edge that has one weight at both its ends keeps it.
purlin_status purlin_graph_from_weighted_csr(const struct purlin_context *context,
                                             const uint64_t *vtxdist,
                                             const uint64_t *xadj,
                                             const uint64_t *adjncy,
                                             const double *adjwgt,
                                             uint32_t directed,
                                             uint32_t merge,
                                             struct purlin_graph **graph);

// 1 if the edges have weights, and otherwise 0.
purlin_status purlin_graph_has_weights(const struct purlin_graph *graph, uint32_t *weighted);

// Collective. Gives the vertices the weights that purlin_partition balances, as
// purlin_graph_set_labels gives labels. Each is at most 2^32 - 2. May return _INPUT.
purlin_status purlin_graph_set_vertex_weights(struct purlin_graph *graph,
                                              const uint64_t *pairs,
                                              uint64_t count);

// Collective. Likewise from a file, as purlin_graph_read_labels does. May return _IO or _INPUT.
purlin_status purlin_graph_read_vertex_weights(struct purlin_graph *graph, const char *path);

// 1 if the graph was read from a file of names. A vertex's id is then its name's place in byte
// order, from 0, and the files that Purlin writes hold the names.
purlin_status purlin_graph_has_names(const struct purlin_graph *graph, uint32_t *has_names);

// Collective. The id of the vertex with this name, which all ranks ask for. May return _INPUT.
purlin_status purlin_graph_find_name(const struct purlin_graph *graph,
                                     const char *name,
                                     uint64_t *id);

// Collective. Copies the ids of `count` names into `ids`, which has room for `capacity`. Each rank may
// ask for its own. May return _INPUT.
purlin_status purlin_graph_find_names(const struct purlin_graph *graph,
                                      const char *const *names,
                                      uint64_t count,
                                      uint64_t *ids,
                                      uint64_t capacity);

// Collective. The names of `count` vertices. Each rank may ask for its own.
purlin_status purlin_graph_names(const struct purlin_graph *graph,
                                 const uint64_t *ids,
                                 uint64_t count,
                                 struct purlin_names **names);

// How an edge list or a Parquet file was understood: the columns of the source and the target, from
// 1, and `count` names. The first is the delimiter, which is empty for Parquet, and any others are
// the header, so that name i is that of column i. The caller frees `names`. Returns _ARGUMENT for a
// graph from elsewhere.
purlin_status purlin_graph_table(const struct purlin_graph *graph,
                                 uint64_t *source,
                                 uint64_t *target,
                                 uint64_t *count,
                                 struct purlin_names **names);

// The `index`-th name, from 0. It lasts as long as `names`.
purlin_status purlin_names_get(const struct purlin_names *names, uint64_t index, const char **name);

// Releases the names.
void purlin_names_free(struct purlin_names *names);

// A new handle to the context that the graph was made on, for a kernel that is given only the graph.
purlin_status purlin_graph_context(const struct purlin_graph *graph,
                                   struct purlin_context **context);

// The number of vertices that this rank owns, and the total length of their rows. A rank owns a run
// of the vertices in ascending order of id, which may be empty. A vertex's *row* holds its ascending
// out-neighbours, so an undirected edge is in two. Either output may be NULL.
purlin_status purlin_graph_local_size(const struct purlin_graph *graph,
                                      uint64_t *vertices,
                                      uint64_t *arcs);

// Collective. Copies the ids of this rank's vertices into `ids`, which has room for `capacity`.
purlin_status purlin_graph_local_ids(const struct purlin_graph *graph,
                                     uint64_t *ids,
                                     uint64_t capacity);

// Collective. Likewise the length of each one's row.
purlin_status purlin_graph_local_degrees(const struct purlin_graph *graph,
                                         uint64_t *degrees,
                                         uint64_t capacity);

// Collective. Likewise the rows, end to end, as ids.
purlin_status purlin_graph_local_neighbours(const struct purlin_graph *graph,
                                            uint64_t *neighbours,
                                            uint64_t capacity);

// Collective. Likewise the weights that run alongside the rows, which the graph must have.
purlin_status purlin_graph_local_weights(const struct purlin_graph *graph,
                                         double *weights,
                                         uint64_t capacity);

// 1 if the vertices have weights, and otherwise 0.
purlin_status purlin_graph_has_vertex_weights(const struct purlin_graph *graph, uint32_t *weighted);

// Collective. Copies the weight of each of this rank's vertices, which the graph must have.
purlin_status purlin_graph_local_vertex_weights(const struct purlin_graph *graph,
                                                uint64_t *weights,
                                                uint64_t capacity);

// 1 if the vertices have labels, and otherwise 0.
purlin_status purlin_graph_has_labels(const struct purlin_graph *graph, uint32_t *labelled);

// Collective. Copies the label of each of this rank's vertices, which the graph must have: the number
// itself if all labels are numbers, and otherwise its place in purlin_graph_label_names, from 0.
purlin_status purlin_graph_local_labels(const struct purlin_graph *graph,
                                        uint64_t *labels,
                                        uint64_t capacity);

// The `count` distinct labels of all ranks, in byte order; or none if all are numbers. The caller
// frees `names`.
purlin_status purlin_graph_label_names(const struct purlin_graph *graph,
                                       uint64_t *count,
                                       struct purlin_names **names);

// Collective. Copies this rank's rows in the form that ParMETIS and purlin_graph_from_csr take, with
// each vertex numbered by its place among all ids, from 0. `vtxdist` needs room for the ranks plus 1,
// `xadj` for the own vertices plus 1, and `adjncy` for the rows.
purlin_status purlin_graph_to_csr(const struct purlin_graph *graph,
                                  uint64_t *vtxdist,
                                  uint64_t vtxdist_capacity,
                                  uint64_t *xadj,
                                  uint64_t xadj_capacity,
                                  uint64_t *adjncy,
                                  uint64_t adjncy_capacity);

// Collective. A new graph of the vertices whose `ids` any rank lists, and all edges between them.
// Like the subgraphs below, it keeps the ids or names, the labels, both kinds of weights and the
// directions, and is balanced over the ranks anew. Returns _INPUT for an unknown id.
purlin_status purlin_graph_induced_subgraph(const struct purlin_graph *graph,
                                            const uint64_t *ids,
                                            uint64_t count,
                                            struct purlin_graph **subgraph);

// Collective. Likewise from a file with an id or a name on each line, or from a table that has a
// column named vertex, node, id or name. May return _IO or _INPUT.
purlin_status purlin_graph_read_subgraph(const struct purlin_graph *graph,
                                         const char *path,
                                         struct purlin_graph **subgraph);

// Collective. The connected component with the most vertices, ignoring directions; in a tie, the
// one with the smallest id.
purlin_status purlin_graph_largest_component(const struct purlin_graph *graph,
                                             struct purlin_graph **subgraph);

// Collective. The `k`-core, ignoring directions.
purlin_status purlin_graph_core_subgraph(const struct purlin_graph *graph,
                                         uint64_t k,
                                         struct purlin_graph **subgraph);

// Collective. The edges of the `k`-truss and their ends, ignoring directions. May return _LIMIT.
purlin_status purlin_graph_truss_subgraph(const struct purlin_graph *graph,
                                          uint64_t k,
                                          struct purlin_graph **subgraph);

// Collective. A new graph without the directions. Returns _INPUT if two opposite arcs have different
// weights, and the graph was made with PURLIN_MERGE_NONE.
purlin_status purlin_graph_undirected(const struct purlin_graph *graph,
                                      struct purlin_graph **undirected);

// Collective. Likewise, and `merge`, a PURLIN_MERGE constant, settles the weights of two opposite arcs.
// PURLIN_MERGE_NONE takes the one that the graph was made with.
purlin_status purlin_graph_undirected_merging(const struct purlin_graph *graph,
                                              uint32_t merge,
                                              struct purlin_graph **undirected);

// Collective. A new graph with every arc turned around.
purlin_status purlin_graph_transposed(const struct purlin_graph *graph,
                                      struct purlin_graph **transposed);

// A second handle to the graph, at no cost. New labels or vertex weights for one do not reach the other.
purlin_status purlin_graph_clone(const struct purlin_graph *graph,
                                 struct purlin_graph **clone);

// Collective. The ghosts of the out-arcs. For the in-arcs, pass purlin_graph_transposed, and for
// both purlin_graph_undirected: a rank owns the same vertices in all three.
purlin_status purlin_ghosts_create(const struct purlin_graph *graph, struct purlin_ghosts **ghosts);

// The number of ghosts on this rank.
purlin_status purlin_ghosts_count(const struct purlin_ghosts *ghosts, uint64_t *count);

// Collective. Copies the id for each local number into `ids`, which has room for `capacity`.
purlin_status purlin_ghosts_ids(const struct purlin_ghosts *ghosts,
                                uint64_t *ids,
                                uint64_t capacity);

// Collective. Copies the rows as local numbers, in the order of purlin_graph_local_neighbours. The
// i-th own vertex has those from neighbours[offsets[i]] up to neighbours[offsets[i + 1]].
purlin_status purlin_ghosts_rows(const struct purlin_ghosts *ghosts,
                                 uint64_t *offsets,
                                 uint64_t offsets_capacity,
                                 uint64_t *neighbours,
                                 uint64_t neighbours_capacity);

// Collective. Overwrites each ghost's value by its owner's. There are `count` values, one for each
// local number, of `value_size` bytes each.
purlin_status purlin_ghosts_exchange(const struct purlin_ghosts *ghosts,
                                     void *values,
                                     uint64_t count,
                                     uint64_t value_size);

// Collective. Combines into each own vertex's value those of its ghosts on other ranks, in the order
// of the ranks, with a PURLIN_REDUCE constant. There are `count` values, one for each local number,
// of `width` numbers of a PURLIN_TYPE each. The ghosts' values stay as they are.
purlin_status purlin_ghosts_reduce(const struct purlin_ghosts *ghosts,
                                   void *values,
                                   uint64_t count,
                                   uint64_t width,
                                   uint32_t value_type,
                                   uint32_t reduce);

// Releases the ghosts.
void purlin_ghosts_free(struct purlin_ghosts *ghosts);

// Collective. Labels edges for mining, in place of any earlier labels. `ends` holds two ids for each of
// this rank's `count` labels. An edge may have several, or none. Returns _INPUT if the graph lacks one
// of the edges, other than a loop.
purlin_status purlin_graph_set_edge_labels(struct purlin_graph *graph,
                                           const uint64_t *ends,
                                           const uint64_t *labels,
                                           uint64_t count);

// Collective. Likewise with labels that may be words, in UTF-8.
purlin_status purlin_graph_set_text_edge_labels(struct purlin_graph *graph,
                                                const uint64_t *ends,
                                                const char *const *labels,
                                                uint64_t count);

// 1 if any edge has a label, and otherwise 0.
purlin_status purlin_graph_has_edge_labels(const struct purlin_graph *graph, uint32_t *labelled);

// Sets the defaults. `size` is `sizeof *options`.
purlin_status purlin_generate_options_init(struct purlin_generate_options *options, uint64_t size);

// Collective. An undirected graph of a PURLIN_MODEL, on the ids from 0 up to 2^`scale`. It is the
// same at any number of ranks and threads.
purlin_status purlin_graph_generate(const struct purlin_context *context,
                                    uint32_t model,
                                    uint32_t scale,
                                    const struct purlin_generate_options *options,
                                    struct purlin_graph **graph);

// One of the totals.
purlin_status purlin_result_total(const struct purlin_result *result,
                                  purlin_total total,
                                  uint64_t *value);

// One of the totals that are real numbers.
purlin_status purlin_result_real_total(const struct purlin_result *result,
                                       purlin_total total,
                                       double *value);

// Collective. The number of rows on this rank.
purlin_status purlin_result_rows(const struct purlin_result *result, uint64_t *rows);

// Collective. Copies a column of this rank's rows into `values`, which has room for `capacity`.
purlin_status purlin_result_column(const struct purlin_result *result,
                                   purlin_column column,
                                   uint64_t *values,
                                   uint64_t capacity);

// Collective. Like purlin_result_column, for a column of real numbers.
purlin_status purlin_result_real_column(const struct purlin_result *result,
                                        purlin_column column,
                                        double *values,
                                        uint64_t capacity);

// Collective. Writes the rows as the `purlin` command does, each rank its own part. A failure
// leaves an earlier file whole. May return _IO.
purlin_status purlin_result_write(const struct purlin_result *result, const char *path);

// Releases the result.
void purlin_result_free(struct purlin_result *result);

// Collective. A new result with the same totals, and on each rank the rows of the `count` ids that it
// asks for, in their order. A vertex without a row gives none. Returns _INPUT for an unknown id, and
// _ARGUMENT on a result of this function or of purlin_result_top.
purlin_status purlin_result_lookup(const struct purlin_result *result,
                                   const uint64_t *ids,
                                   uint64_t count,
                                   struct purlin_result **found);

// Collective. Like purlin_result_lookup, but a vertex without a row, as one outside a truss, gives one
// whose other columns hold PURLIN_UNREACHED.
purlin_status purlin_result_lookup_each(const struct purlin_result *result,
                                        const uint64_t *ids,
                                        uint64_t count,
                                        struct purlin_result **found);

// Collective. A new result with the same totals, and the `count` rows that have the largest values in
// `column`, largest first, on every rank. Ties keep their order. Unreached vertices and NaNs are left out.
purlin_status purlin_result_top(const struct purlin_result *result,
                                purlin_column column,
                                uint64_t count,
                                struct purlin_result **top);

// Collective. Likewise with all the rows on rank `root`, and none on the others.
purlin_status purlin_result_gather(const struct purlin_result *result,
                                   uint32_t root,
                                   struct purlin_result **gathered);

// Collective. Likewise with each row on the rank that passed its vertex to purlin_graph_from_csr.
purlin_status purlin_result_to_callers_layout(const struct purlin_result *result,
                                              struct purlin_result **moved);

// Collective. The result of a kernel of your own, from `count` values: one for each of this rank's
// vertices. No totals. A row for each vertex: VALUE.
purlin_status purlin_result_from_values(const struct purlin_graph *graph,
                                        const uint64_t *values,
                                        uint64_t count,
                                        struct purlin_result **result);

// Collective. Likewise with the real VALUE.
purlin_status purlin_result_from_real_values(const struct purlin_graph *graph,
                                             const double *values,
                                             uint64_t count,
                                             struct purlin_result **result);

// Sets the defaults. `size` is `sizeof *options`.
purlin_status purlin_bfs_options_init(struct purlin_bfs_options *options, uint64_t size);

// Collective. Searches along out-edges from the vertex with the id `source`, and returns _INPUT if
// there is none. Totals: REACHED, MAX_DEPTH. A row for each vertex: DEPTH, and PARENT if asked.
purlin_status purlin_bfs(const struct purlin_graph *graph,
                         uint64_t source,
                         const struct purlin_bfs_options *options,
                         struct purlin_result **result);

// Sets the defaults. `size` is `sizeof *options`.
purlin_status purlin_sssp_options_init(struct purlin_sssp_options *options, uint64_t size);

// Collective. Finds the shortest paths along out-edges from the vertex with the id `source`.
// Totals: REACHED, and the real MAX_DISTANCE. A row for each vertex: the real DISTANCE, and PARENT if
// asked. Returns _ARGUMENT if the graph has no weights, _INPUT if one is negative or there is no such
// source, and _LIMIT if a distance is more than a double holds.
purlin_status purlin_sssp(const struct purlin_graph *graph,
                          uint64_t source,
                          const struct purlin_sssp_options *options,
                          struct purlin_result **result);

// Collective. Sums the dependencies of the `count` ids in `sources`, which are the same on all ranks;
// NULL and 0 stand for all vertices. Paths follow out-edges and count hops, and the sums of an
// undirected graph are halved. A row for each vertex: the real SCORE. Returns _INPUT for an unknown id.
purlin_status purlin_betweenness(const struct purlin_graph *graph,
                                 const uint64_t *sources,
                                 uint64_t count,
                                 struct purlin_result **result);

// Sets the defaults. `size` is `sizeof *options`.
purlin_status purlin_pagerank_options_init(struct purlin_pagerank_options *options, uint64_t size);

// Collective. Follows out-edges, by their weights if they have any. Totals: ITERATIONS, CONVERGED.
// A row for each vertex: SCORE. Returns _INPUT for a negative weight or an unknown id.
purlin_status purlin_pagerank(const struct purlin_graph *graph,
                              const struct purlin_pagerank_options *options,
                              struct purlin_result **result);

// Collective. Ignores directions. Totals: COMPONENTS, LARGEST. A row for each vertex: COMPONENT.
purlin_status purlin_components(const struct purlin_graph *graph, struct purlin_result **result);

// Collective. Ignores directions. Totals: MAX_CORE. A row for each vertex: CORE.
purlin_status purlin_cores(const struct purlin_graph *graph, struct purlin_result **result);

// Collective. Takes so many steps of label propagation, as LDBC Graphalytics defines it.
// Totals: COMMUNITIES. A row for each vertex: LABEL.
purlin_status purlin_cdlp(const struct purlin_graph *graph,
                          uint64_t iterations,
                          struct purlin_result **result);

// Collective. Follows directions, as LDBC Graphalytics defines it. Totals: the real CLUSTERING.
// A row for each vertex: the real COEFFICIENT.
purlin_status purlin_lcc(const struct purlin_graph *graph, struct purlin_result **result);

// Collective. The number of triangles, ignoring directions. May return _LIMIT.
purlin_status purlin_count_triangles(const struct purlin_graph *graph, uint64_t *triangles);

// Collective. Ignores directions. Totals: TRIANGLES. A row for each vertex: TRIANGLES.
// May return _LIMIT.
purlin_status purlin_vertex_triangles(const struct purlin_graph *graph,
                                      struct purlin_result **result);

// Sets the defaults. `size` is `sizeof *options`.
purlin_status purlin_truss_options_init(struct purlin_truss_options *options, uint64_t size);

// Collective. The `k`-truss, ignoring directions. Totals: TRUSS_EDGES, GROUPS. A row for each
// vertex in it: GROUP. May return _LIMIT.
purlin_status purlin_k_truss(const struct purlin_graph *graph,
                             uint64_t k,
                             const struct purlin_truss_options *options,
                             struct purlin_result **result);

// Collective. Every edge's trussness, ignoring directions. Totals: MAX_TRUSS. A row for each edge,
// smaller id first: NEIGHBOUR, TRUSSNESS. May return _LIMIT.
purlin_status purlin_decompose_truss(const struct purlin_graph *graph,
                                     const struct purlin_truss_options *options,
                                     struct purlin_result **result);

// The number of edges whose trussness is `k`, in a result of purlin_decompose_truss.
purlin_status purlin_result_edges_by_truss(const struct purlin_result *result,
                                           uint64_t k,
                                           uint64_t *edges);

// Collective. Gives each edge to the rank of its lower-degree end, ties by id, ignoring
// directions. May return _LIMIT.
purlin_status purlin_truss_create(const struct purlin_graph *graph,
                                  const struct purlin_truss_options *options,
                                  struct purlin_truss **truss);

// Collective. Deletes the vertices with fewer than `k` - 1 neighbours, until there are none.
// It must come before the supports are counted.
purlin_status purlin_truss_prefilter(struct purlin_truss *truss, uint64_t k);

// Collective. Counts the triangles on each edge that is left. Rounds do this if it is not done.
purlin_status purlin_truss_count_supports(struct purlin_truss *truss);

// Collective. One round: deletes the edges that lie in fewer than `k` - 2 triangles now, and gives
// their number on all ranks. When that is 0, the `k`-truss is left.
purlin_status purlin_truss_round(struct purlin_truss *truss, uint64_t k, uint64_t *deleted);

// Collective. Does whatever steps remain to leave the `k`-truss.
purlin_status purlin_truss_peel(struct purlin_truss *truss, uint64_t k);

// Collective. Totals: TRUSS_EDGES. A row for each edge that is left, on the rank that owns it:
// VERTEX is its lower-degree end; NEIGHBOUR; and SUPPORT, once the supports are counted.
purlin_status purlin_truss_edges(const struct purlin_truss *truss, struct purlin_result **result);

// Collective. The connected components of the edges that are left, as purlin_k_truss gives them.
purlin_status purlin_truss_groups(const struct purlin_truss *truss, struct purlin_result **result);

// Results of the truss stay valid.
void purlin_truss_free(struct purlin_truss *truss);

// Collective. The vertices with neighbours in at least `min_groups` groups of the `k`-truss,
// ignoring directions. Totals: INFLUENCERS, GROUPS. A row for each of them: GROUPS_TOUCHED.
// May return _LIMIT.
purlin_status purlin_influencers(const struct purlin_graph *graph,
                                 uint64_t k,
                                 uint64_t min_groups,
                                 const struct purlin_truss_options *options,
                                 struct purlin_result **result);

// Collective. From a result of purlin_influencers, a new one with no totals, and a row for each
// influencer and each group that it touches: GROUP.
purlin_status purlin_result_touched_groups(const struct purlin_result *influencers,
                                           struct purlin_result **result);

// Collective. A set for each element from 0 up to `elements`. May return _LIMIT.
purlin_status purlin_dsu_create(const struct purlin_context *context,
                                uint64_t elements,
                                struct purlin_dsu **dsu);

// Joins the sets of each of `pairs` pairs in `elements`, in this rank's copy, on all its threads.
purlin_status purlin_dsu_union(struct purlin_dsu *dsu, const uint64_t *elements, uint64_t pairs);

// Collective. Gives all ranks the unions of all, in a tree that sends only what has changed.
purlin_status purlin_dsu_merge(struct purlin_dsu *dsu);

// The smallest element in the set of `element`, in this rank's copy.
purlin_status purlin_dsu_find(struct purlin_dsu *dsu, uint64_t element, uint64_t *root);

// Releases the sets.
void purlin_dsu_free(struct purlin_dsu *dsu);

// Sets the defaults. `size` is `sizeof *options`.
purlin_status purlin_scale_options_init(struct purlin_scale_options *options, uint64_t size);

// Collective. Writes a graph with `factor` times the vertices, in the format of the extension of
// `output_path`. A vertex has the label and the weight of its original. An edge has the weight, the
// labels and any direction of the edge between its ends' originals, or if there is none, of a seeded
// random edge. Totals: VERTICES, EDGES, and the real DEGREE_KS; MEAN_DEGREE, CLUSTERING, LARGEST_SHARE
// and with PURLIN_SCALE_GROW HUB_DEGREE, each with its GOAL_; for the forest fire, those that end in
// _SECONDS. No rows. May return _IO, _INPUT or _LIMIT.
purlin_status purlin_scale(const struct purlin_graph *graph,
                           double factor,
                           const struct purlin_scale_options *options,
                           const char *output_path,
                           struct purlin_result **result);

// Collective. The graph that purlin_scale would write, as a new handle. Ids and names stay if no
// vertex is copied twice: up to a factor of 1, or in a single sample of the forest fire. Otherwise the
// ids count from 0. `originals` may be NULL, and else gets a result with a row for each new vertex:
// ORIGINAL. May return _IO, _INPUT or _LIMIT.
purlin_status purlin_graph_scaled(const struct purlin_graph *graph,
                                  double factor,
                                  const struct purlin_scale_options *options,
                                  struct purlin_graph **scaled,
                                  struct purlin_result **originals);

// Collective. Fits the growth from one snapshot of a network to a later one, ignoring directions. Real
// totals: HUB_EXPONENT, and DENSIFICATION: to go on so by a factor F, the edge factor is F to that power.
// No rows. Returns _ARGUMENT unless `earlier` has edges, and `later` more of them and more vertices.
purlin_status purlin_growth(const struct purlin_graph *earlier,
                            const struct purlin_graph *later,
                            struct purlin_result **result);

// Collective. The forest fire's head loop, for rank 0, while every other rank calls purlin_dff_worker
// with the same options. On a lone rank it runs the worker too. Otherwise as purlin_scale.
purlin_status purlin_dff_head(const struct purlin_graph *graph,
                              double factor,
                              const struct purlin_scale_options *options,
                              const char *output_path,
                              struct purlin_result **result);

// Collective. A worker's loop, for every rank but 0. It gives the same status and result as the head's.
purlin_status purlin_dff_worker(const struct purlin_graph *graph,
                                const struct purlin_scale_options *options,
                                struct purlin_result **result);

// Collective. Splits the vertices into `parts` parts, within 3% of the mean size, ignoring
// directions. It heeds any weights of the edges and the vertices. Totals: CUT_EDGES, and the real
// IMBALANCE and CUT_WEIGHT. A row for each vertex: PART. Returns _INPUT for a negative weight.
purlin_status purlin_partition(const struct purlin_graph *graph,
                               uint32_t parts,
                               uint64_t seed,
                               struct purlin_result **result);

// Collective. Measures a graph, ignoring directions. Totals: VERTICES, EDGES, COMPONENTS, LARGEST,
// MAX_DEGREE, MAX_CORE, and the real DENSITY, MEAN_DEGREE, CLUSTERING, MEAN_DISTANCE, ASSORTATIVITY.
// No rows. May return _LIMIT.
purlin_status purlin_properties(const struct purlin_graph *graph,
                                struct purlin_result **result);

// The Kolmogorov-Smirnov distance between the degrees in two results of purlin_properties.
purlin_status purlin_degree_distance(const struct purlin_result *a,
                                     const struct purlin_result *b,
                                     double *distance);

// Collective over the context of `a`. Draws the degree and clustering distributions in two results
// of purlin_properties, with their names, as an SVG. May return _IO.
purlin_status purlin_plot(const struct purlin_result *a,
                          const char *a_name,
                          const struct purlin_result *b,
                          const char *b_name,
                          const char *svg_path);

// A pattern from a name (triangle, diamond, house, K-clique, K-cycle, K-path, K-star) or from terms
// joined by commas: 0-1 an edge, 0>1 an arc, 0-1:x or 0>1:x one with a label, 0~2 an anti-edge, 1~>0 no
// arc against 0>1, 0=3 a vertex's label. It has up to 64 vertices, unless it is a clique or a star. If
// `induced` is not 0, a match may have no edge or arc that the pattern lacks.
purlin_status purlin_pattern_parse(const char *text,
                                   uint32_t induced,
                                   struct purlin_pattern **pattern);

// Collective. Likewise from a file in Peregrine's form, or of t, v and e lines. May return _IO.
purlin_status purlin_pattern_read(const struct purlin_context *context,
                                  const char *path,
                                  uint32_t induced,
                                  struct purlin_pattern **pattern);

// A new pattern in the numbering that all isomorphic ones share.
purlin_status purlin_pattern_canonical(const struct purlin_pattern *pattern,
                                       struct purlin_pattern **canonical);

// A new pattern for which every injective map is a match, and not one of those that differ by an
// automorphism.
purlin_status purlin_pattern_maps(const struct purlin_pattern *pattern,
                                  struct purlin_pattern **maps);

// The pattern's terms, which last as long as it does.
purlin_status purlin_pattern_text(const struct purlin_pattern *pattern, const char **text);

// The number of vertices in a match.
purlin_status purlin_pattern_width(const struct purlin_pattern *pattern, uint64_t *width);

// The number of ways to renumber a match that keep the pattern. May return _LIMIT.
purlin_status purlin_pattern_automorphisms(const struct purlin_pattern *pattern,
                                           struct purlin_uint128 *count);

// The orbit of each vertex of a match, numbered from 0: those that an automorphism can swap have the
// same one. `orbits` has room for `capacity` of them.
purlin_status purlin_pattern_orbits(const struct purlin_pattern *pattern,
                                    uint64_t *orbits,
                                    uint64_t capacity);

// Releases the pattern.
void purlin_pattern_free(struct purlin_pattern *pattern);

// The number of patterns in the list.
purlin_status purlin_pattern_list_size(const struct purlin_pattern_list *list, uint64_t *size);

// The `index`-th pattern, which the list owns, and its count or support.
purlin_status purlin_pattern_list_get(const struct purlin_pattern_list *list,
                                      uint64_t index,
                                      const struct purlin_pattern **pattern,
                                      struct purlin_uint128 *count);

// Releases the list and its patterns.
void purlin_pattern_list_free(struct purlin_pattern_list *list);

// Sets the defaults. `size` is `sizeof *options`.
purlin_status purlin_mining_options_init(struct purlin_mining_options *options, uint64_t size);

// How the last mining call placed the graph: PURLIN_PLACEMENT_REPLICATED or _PARTITIONED. Before the
// first, it is _AUTO.
purlin_status purlin_context_last_placement(const struct purlin_context *context,
                                            uint32_t *placement);

// Collective. The number of matches. May return _LIMIT.
purlin_status purlin_count_matches(const struct purlin_graph *graph,
                                   const struct purlin_pattern *pattern,
                                   const struct purlin_mining_options *options,
                                   struct purlin_uint128 *count);

// Collective. Every connected shape of `size` vertices, from 2 to 7, with its number of matches,
// which are vertex-induced if `induced` is not 0. May return _LIMIT.
purlin_status purlin_count_motifs(const struct purlin_graph *graph,
                                  uint32_t size,
                                  uint32_t induced,
                                  const struct purlin_mining_options *options,
                                  struct purlin_pattern_list **motifs);

// Collective. Likewise for the directed shapes of 3 or 4 vertices, in a directed graph.
purlin_status purlin_count_directed_motifs(const struct purlin_graph *graph,
                                           uint32_t size,
                                           uint32_t induced,
                                           const struct purlin_mining_options *options,
                                           struct purlin_pattern_list **motifs);

// Collective. Writes a line for each match, up to `limit` (UINT64_MAX for all), and counts them.
// A failure leaves an earlier file whole. May return _IO.
purlin_status purlin_write_matches(const struct purlin_graph *graph,
                                   const struct purlin_pattern *pattern,
                                   const char *path,
                                   uint64_t limit,
                                   const struct purlin_mining_options *options,
                                   uint64_t *count);

// Collective. Hands every match to `callback`, on the calling thread of the rank that found it, and
// counts those handed over on all ranks. After one rank's callback stops, the others stop soon.
purlin_status purlin_for_each_match(const struct purlin_graph *graph,
                                    const struct purlin_pattern *pattern,
                                    purlin_match_callback callback,
                                    void *user,
                                    uint64_t *count);

// Collective. Sets `exists` to 1 and copies a match's ids to `witness`, which has room for
// `capacity` of them, or else sets it to 0. With a capacity of 0, no witness is copied.
purlin_status purlin_find_match(const struct purlin_graph *graph,
                                const struct purlin_pattern *pattern,
                                const struct purlin_mining_options *options,
                                uint64_t *witness,
                                uint64_t capacity,
                                uint32_t *exists);

// Collective. The labelled patterns with a minimum image support of at least `support`. They have
// at most `limit` edges; or, if `induced` is not 0, are vertex-induced with at most `limit`
// vertices. May return _LIMIT.
purlin_status purlin_frequent_patterns(const struct purlin_graph *graph,
                                       uint64_t support,
                                       uint32_t limit,
                                       uint32_t induced,
                                       const struct purlin_mining_options *options,
                                       struct purlin_pattern_list **patterns);

// Collective. Like purlin_frequent_patterns, with the `labels` that a PURLIN_LABELS constant names.
purlin_status purlin_frequent_patterns_by(const struct purlin_graph *graph,
                                          uint32_t labels,
                                          uint64_t support,
                                          uint32_t limit,
                                          uint32_t induced,
                                          const struct purlin_mining_options *options,
                                          struct purlin_pattern_list **patterns);

// Adds `count` values of the job's type, and their `keys` of two numbers each, end to end. A failure
// also ends the job.
purlin_status purlin_emit(struct purlin_emitter *emitter,
                          const uint64_t *keys,
                          const void *values,
                          uint64_t count);

// Collective. Has `callback` turn the matches into keys and values, and combines the values of each key
// with a PURLIN_REDUCE constant. They are of PURLIN_TYPE_INT64, _UINT64 or _DOUBLE.
//
// The callback runs on the calling thread of the rank that found the matches. After a fault it may see
// one again, but each counts once. A checkpoint knows the job by its `name`. May return _CANCELLED.
purlin_status purlin_aggregate_matches(const struct purlin_graph *graph,
                                       const struct purlin_pattern *pattern,
                                       const char *name,
                                       uint32_t value_type,
                                       uint32_t reduce,
                                       purlin_map_callback callback,
                                       void *user,
                                       const struct purlin_mining_options *options,
                                       struct purlin_aggregate **aggregate);

// Collective. For each vertex and each of the pattern's orbits, the number of matches that put the vertex
// there, as a uint64_t. A key is the id and the orbit, and counts of 0 are left out. Unless `path` is
// NULL or empty, that file gets a line for every vertex. May return _IO or _LIMIT.
purlin_status purlin_count_per_vertex(const struct purlin_graph *graph,
                                      const struct purlin_pattern *pattern,
                                      const char *path,
                                      const struct purlin_mining_options *options,
                                      struct purlin_aggregate **aggregate);

// The number of keys on this rank, and that of the matches on all.
purlin_status purlin_aggregate_size(const struct purlin_aggregate *aggregate,
                                    uint64_t *count,
                                    uint64_t *matches);

// Copies this rank's keys and values. There is room for `capacity` values, and twice as many numbers in `keys`.
purlin_status purlin_aggregate_copy(const struct purlin_aggregate *aggregate,
                                    uint64_t *keys,
                                    void *values,
                                    uint64_t capacity);

// Releases the aggregate.
void purlin_aggregate_free(struct purlin_aggregate *aggregate);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PURLIN_H */
