/* What the examples share: starting MPI, and stopping at the first error. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <inttypes.h>
#include <purlin.h>
#include <stdio.h>
#include <stdlib.h>

static inline int world_rank(void) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

/* A collective call fails alike on every rank, so all can leave in order and one can speak. */
static inline void check(purlin_status status) {
    if (status == PURLIN_OK) return;
    if (world_rank() == 0) fprintf(stderr, "error: %s\n", purlin_last_error());
    MPI_Finalize();
    exit(1);
}

/* Starts MPI, and leaves unless there are `arguments` of them. */
static inline void start(int *argc, char ***argv, int arguments, const char *usage) {
    int provided;
    MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &provided);
    if (*argc == arguments + 1) return;
    if (world_rank() == 0) fprintf(stderr, "usage: %s %s\n", (*argv)[0], usage);
    MPI_Finalize();
    exit(2);
}

static inline uint64_t total(const purlin_result *result, purlin_total which) {
    uint64_t value;
    check(purlin_result_total(result, which, &value));
    return value;
}

static inline double real_total(const purlin_result *result, purlin_total which) {
    double value;
    check(purlin_result_real_total(result, which, &value));
    return value;
}

/* A column of this rank's rows, in an array that the caller frees. */
static inline uint64_t *column(const purlin_result *result, purlin_column which, uint64_t *rows) {
    check(purlin_result_rows(result, rows));
    uint64_t *values = malloc(*rows * sizeof *values);
    check(purlin_result_column(result, which, values, *rows));
    return values;
}

/* Has rank 0 print each pattern with the low half of its count. */
static inline void print_patterns(const purlin_pattern_list *list) {
    uint64_t size;
    check(purlin_pattern_list_size(list, &size));
    for (uint64_t at = 0; at < size && world_rank() == 0; at++) {
        const purlin_pattern *pattern;
        const char *text;
        purlin_uint128 count;
        check(purlin_pattern_list_get(list, at, &pattern, &count));
        check(purlin_pattern_text(pattern, &text));
        printf("%s: %" PRIu64 "\n", text, count.low);
    }
}

#endif
