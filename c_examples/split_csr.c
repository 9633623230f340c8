/* Splits the ranks into two teams. Each passes a graph of its own from memory, as it would to
 * ParMETIS, and gets the depths back in its own distribution. */
#include "example.h"

enum { OWN = 100 }; /* vertices a rank */

int main(int argc, char **argv) {
    start(&argc, &argv, 0, "");
    const int team = world_rank() % 2;
    int rank, ranks;
    MPI_Comm comm;
    MPI_Comm_split(MPI_COMM_WORLD, team, 0, &comm);
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);

    /* A ring, in which each vertex is joined to the next `reach`. */
    const uint64_t n = (uint64_t)OWN * ranks, first = (uint64_t)OWN * rank, reach = 2 + team;
    uint64_t *vtxdist = malloc((ranks + 1) * sizeof *vtxdist), xadj[OWN + 1], adjncy[3 * OWN];
    for (int r = 0; r <= ranks; r++) vtxdist[r] = (uint64_t)OWN * r;
    for (uint64_t i = 0; i <= OWN; i++) xadj[i] = i * reach;
    for (uint64_t at = 0; at < OWN * reach; at++)
        adjncy[at] = (first + at / reach + 1 + at % reach) % n;

    purlin_context *context;
    purlin_graph *graph;
    purlin_result *search, *mine, *truss;
    check(purlin_context_create(comm, 0, &context));
    check(purlin_graph_from_csr(context, vtxdist, xadj, adjncy, 0, &graph));
    check(purlin_bfs(graph, 0, NULL, &search));
    check(purlin_result_to_callers_layout(search, &mine));
    check(purlin_decompose_truss(graph, NULL, &truss));

    uint64_t rows, *depths = column(mine, PURLIN_COLUMN_DEPTH, &rows);
    printf("team %d: vertex %" PRIu64 " is at depth %" PRIu64 ", max truss %" PRIu64 "\n", team,
           first + rows - 1, depths[rows - 1], total(truss, PURLIN_TOTAL_MAX_TRUSS));

    free(depths);
    free(vtxdist);
    purlin_result_free(truss);
    purlin_result_free(mine);
    purlin_result_free(search);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Comm_free(&comm);
    MPI_Finalize();
    return 0;
}
