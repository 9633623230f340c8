// Components, a search and a pattern through purlin.hpp, where handles free themselves.
#include <iostream>
#include <purlin.hpp>

static void tour(const char *path, bool speaks) {
    purlin::Context context(MPI_COMM_WORLD);
    purlin::Graph graph = context.read(path);
    const auto components = graph.components().total(PURLIN_TOTAL_COMPONENTS);
    const auto depth = graph.bfs(1).total(PURLIN_TOTAL_MAX_DEPTH);
    const auto diamonds = graph.for_each_match(purlin::Pattern("diamond"), [](auto...) { return true; });
    if (!speaks) return;
    std::cout << components << " components, depth " << depth << ", " << diamonds << " diamonds\n";
}

int main(int argc, char **argv) {
    int provided, rank, status = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    try {
        tour(argc > 1 ? argv[1] : "graph.el", rank == 0);
    } catch (const purlin::Error &error) {
        // Every rank catches the same error, so all can leave in order.
        if (rank == 0) std::cerr << "error: " << error.what() << '\n';
        status = 1;
    }
    MPI_Finalize();
    return status;
}
