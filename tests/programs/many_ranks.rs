//! Jobs with enough ranks to choose the grid and the cells on their own.

use crate::folder::Folder;
use crate::launch;

const COMMANDS: [(&str, &str); 9] = [
    ("bfs GRAPH --parents --random-sources 1", "grid"),
    ("bfs GRAPH --parents --random-sources 1 --directed", "grid"),
    ("components GRAPH", "grid"),
    ("triangles GRAPH", "cells"),
    ("truss GRAPH --k 9", "cells"),
    ("cores GRAPH", "ranges"),
    ("sssp GRAPH --parents --random-sources 1", "ranges"),
    ("cdlp GRAPH", "ranges"),
    ("lcc GRAPH --directed", "cells"),
];

#[test]
fn a_prime_number_of_ranks_chooses_its_layouts_and_writes_the_same() {
    let folder = Folder::with(&[]);
    folder.run(1, "purlin generate kronecker --scale 10 --weighted -o skewed.el");
    folder.run(1, "purlin generate grid --scale 12 -o mesh.el");
    for (graph, commands) in [("skewed.el", &COMMANDS[..]), ("mesh.el", &COMMANDS[1..4])] {
        for (command, layout) in commands {
            let line = format!("purlin {} --threads 1 -o out", command.replace("GRAPH", graph));
            assert_eq!(folder.json(1, &line)["layout"], "ranges");
            let alone = folder.read("out");
            let layout = if graph == "mesh.el" { "ranges" } else { layout };
            assert_eq!(folder.json(29, &line)["layout"], layout, "{line}");
            assert!(folder.read("out") == alone, "{line}");
        }
    }
}

#[test]
fn a_layout_can_be_forced_but_not_misspelled_or_split() {
    let folder = Folder::with(&[("g.el", crate::folder::TWO_CLIQUES)]);
    let run = |ranks, layout: &str, command: &str| {
        folder.shell(ranks, &format!("PURLIN_LAYOUT={layout} exec purlin {command} g.el --json"))
    };
    for (layout, command) in [("grid", "pagerank"), ("cells", "truss")] {
        let report = launch::succeed(&mut run(2, layout, command));
        assert!(report.contains(&format!("\"layout\":\"{layout}\"")), "{report}");
    }
    folder.assert_fails(&mut run(1, "2d", "bfs"), 2, "not auto, ranges, grid or cells");
    let split = format!("$([ {} = 0 ] && echo grid)", crate::folder::RANK);
    folder.assert_fails(&mut run(2, &split, "bfs"), 2, "PURLIN_LAYOUT differs between ranks");
}
