/* What the tests of the C ABI share: assertions, and a small graph. */
#ifndef CHECKS_H
#define CHECKS_H

#include <purlin.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition)                                                                    \
    do {                                                                                     \
        if (!(condition)) {                                                                  \
            fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, purlin_last_error()); \
            exit(1);                                                                         \
        }                                                                                    \
    } while (0)
#define OK(call) EXPECT((call) == PURLIN_OK)
#define FAILS(call, status, words) \
    EXPECT((call) == PURLIN_ERROR_##status && strstr(purlin_last_error(), words))

enum { MOST_ROWS = 40 };
static int rank, ranks;

/* Two 4-cliques, the vertex 50 between them, and the lone edge 70-80. */
static const uint64_t ENDS[] = {1,  2,  1,  3,  1,  4,  2,  3,  2,  4,  3,  4,  11, 12, 11,
                                13, 11, 14, 12, 13, 12, 14, 13, 14, 4,  50, 50, 11, 70, 80};

static inline purlin_graph *make_graph(const purlin_context *context) {
    const int edges = sizeof ENDS / sizeof *ENDS / 2;
    const int first = edges * rank / ranks, end = edges * (rank + 1) / ranks;
    purlin_graph *graph;
    OK(purlin_graph_from_edges(context, ENDS + 2 * first, end - first, 0, &graph));
    return graph;
}

static inline uint64_t total(const purlin_result *result, purlin_total which) {
    uint64_t value;
    OK(purlin_result_total(result, which, &value));
    return value;
}

static inline double real_total(const purlin_result *result, purlin_total which) {
    double value;
    OK(purlin_result_real_total(result, which, &value));
    return value;
}

/* The sum of a column over all ranks. */
static inline uint64_t sum(const purlin_result *result, purlin_column which) {
    uint64_t rows, values[MOST_ROWS], own = 0, all;
    OK(purlin_result_rows(result, &rows));
    OK(purlin_result_column(result, which, values, MOST_ROWS));
    while (rows > 0) own += values[--rows];
    MPI_Allreduce(&own, &all, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    return all;
}

static inline void write_once(const char *path, const char *text) {
    if (rank == 0) {
        FILE *file = fopen(path, "w");
        EXPECT(file && fputs(text, file) >= 0 && fclose(file) == 0);
    }
    MPI_Barrier(MPI_COMM_WORLD);
}

#endif
