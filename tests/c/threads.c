/* Initializes MPI at the level that its argument names, and calls Purlin from two threads. */
#include <assert.h>
#include <pthread.h>
#include <purlin.h>
#include <string.h>

static int given;

static void *from_another_thread(void *context) {
    const purlin_status expected = given >= MPI_THREAD_SERIALIZED ? PURLIN_OK : PURLIN_ERROR_MPI;
    purlin_context *second = NULL;
    purlin_graph *graph = NULL;
    assert(purlin_context_create(MPI_COMM_WORLD, 1, &second) == expected);
    assert(purlin_graph_generate(context, PURLIN_MODEL_GRID, 4, NULL, &graph) == expected);
    assert(expected == PURLIN_OK || strstr(purlin_last_error(), "the thread that initialized MPI"));
    purlin_graph_free(graph);
    purlin_context_free(second);
    return NULL;
}

int main(int argc, char **argv) {
    const int asked = !strcmp(argv[1], "single")     ? MPI_THREAD_SINGLE
                      : !strcmp(argv[1], "funneled") ? MPI_THREAD_FUNNELED
                                                     : MPI_THREAD_SERIALIZED;
    MPI_Init_thread(&argc, &argv, asked, &given);
    assert(given == asked);

    purlin_context *context;
    uint32_t threads;
    const char *note;
    assert(!purlin_context_create(MPI_COMM_WORLD, 3, &context));
    assert(!purlin_context_threads(context, &threads) && !purlin_context_next_note(context, &note));
    assert(given == MPI_THREAD_SINGLE ? threads == 1 && strstr(note, "FUNNELED") : threads == 3 && !note);
    assert(!purlin_context_next_note(context, &note) && !note);

    pthread_t other;
    assert(!pthread_create(&other, NULL, from_another_thread, context) && !pthread_join(other, NULL));

    purlin_graph *graph;
    assert(!purlin_graph_generate(context, PURLIN_MODEL_GRID, 4, NULL, &graph));
    purlin_graph_free(graph);
    purlin_context_free(context);
    return MPI_Finalize();
}
