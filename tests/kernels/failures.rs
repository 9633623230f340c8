use purlin::{Error, ErrorKind, Truss, TrussOptions};

use crate::graphs::{build, random_edges};
use crate::shapes::at_every_shape;
use crate::weighted_graphs::Weighted;

#[test]
fn one_ranks_error_reaches_all_whatever_they_are_doing() {
    at_every_shape(1, |case| {
        let graph = build(case, &[[1, 2], [2, 3], [3, 1]], false);
        let outcome = case.context.together(|| {
            if case.context.rank() + 1 == case.context.ranks() {
                return Err(Error::new(ErrorKind::Memory, "only here"));
            }
            purlin::count_triangles(&graph)
        });
        assert_eq!(outcome, Err(Error::new(ErrorKind::Memory, "only here")));
        assert_eq!(purlin::count_triangles(&graph), Ok(1));
    });
}

#[test]
fn cancelling_at_any_report_leaves_the_graph_and_the_output_whole() {
    at_every_shape(1, |case| {
        case.seed = 2;
        let edges = random_edges(case);
        let (graph, path) = (build(case, &edges, false), case.file("result", "earlier"));
        let run =
            || purlin::decompose_truss(&graph, &TrussOptions::default())?.table()?.write(&path);
        for mut reports_left in 0.. {
            let patient = case.context.rank() > 0;
            case.context.set_progress(move |_| {
                reports_left -= 1;
                patient || reports_left >= 0
            });
            let Err(error) = run() else { break };
            assert_eq!(error.kind(), ErrorKind::Cancelled);
            assert_eq!(std::fs::read(&path).unwrap(), b"earlier");
        }
        assert_eq!(
            std::fs::read_to_string(&path).unwrap().lines().count() as u64,
            graph.edge_count()
        );
        case.barrier();
        assert_eq!(std::fs::read_dir(case.path("")).unwrap().count(), 1, "no stray file");

        case.context.set_progress(|_| false);
        let mut truss = Truss::new(&graph, &TrussOptions::default()).unwrap();
        assert_eq!(truss.peel(5).unwrap_err().kind(), ErrorKind::Cancelled);
        case.context.set_progress(|_| true);
        assert_eq!(truss.peel(5).unwrap_err().kind(), ErrorKind::Argument);
    });
}

#[test]
fn each_kernel_reports_its_progress_and_can_be_cancelled() {
    at_every_shape(1, |case| {
        case.seed = 2;
        let edges = random_edges(case);
        let graph = Weighted::random(case, &edges, 0, true).graph;
        let kernels: [(&str, &dyn Fn() -> purlin::Result<()>); 4] = [
            ("searching", &|| purlin::sssp(&graph, &Default::default()).map(drop)),
            ("counting paths", &|| purlin::betweenness(&graph, &Default::default()).map(drop)),
            ("propagating", &|| purlin::cdlp(&graph, 2).map(drop)),
            ("counting triangles", &|| purlin::lcc(&graph).map(drop)),
        ];
        for (phase, run) in kernels {
            let is_patient = case.context.rank() > 0;
            case.context
                .set_progress(move |now| is_patient || now.phase != phase || now.total == 0);
            assert_eq!(run().unwrap_err().kind(), ErrorKind::Cancelled, "{phase}");
            case.context.set_progress(|_| true);
            assert_eq!(run(), Ok(()));
        }
    });
}
