use serde_json::json;

use crate::folder::{Folder, TWO_CLIQUES, assert_has};
use crate::launch;

#[test]
fn each_command_reports_and_writes_the_same_at_any_rank_count() {
    let folder = Folder::with(&[("g.el", TWO_CLIQUES)]);
    for ranks in [1, 3] {
        let info = folder.json(ranks, "purlin info g.el --threads 3");
        assert_has(&info, json!({"vertices": 11, "edges": 15, "directed": false, "max_degree": 4}));
        assert_has(&info, json!({"format": "edgelist", "ranks": ranks, "threads": 3}));
        assert!(
            info["seconds"]
                .as_object()
                .unwrap()
                .keys()
                .eq(["read", "prepare", "kernel", "write", "total"])
        );
        assert_eq!(info["peak_rss_bytes"].as_array().unwrap().len(), ranks);
        assert_eq!(info["bytes_sent"][0].as_u64().unwrap() > 0, ranks > 1);
        assert_eq!(info["rounds"].as_u64().unwrap() > 0, ranks > 1);

        let search = folder.json(ranks, "purlin bfs g.el --directed --source 50 --parents -o out");
        assert_has(&search, json!({"directed": true, "reached": 5, "max_depth": 2}));
        assert!(
            folder.read("out").contains(
                "9223372036854775807\n11 1 50\n12 2 11\n13 2 11\n14 2 11\n50 0 50\n70 92"
            )
        );

        let components = folder.json(ranks, "purlin components g.el --directed --repeat 2 -o out");
        assert_has(&components, json!({"directed": false, "components": 2, "largest": 9}));
        assert!(folder.read("out").ends_with("50 1\n70 70\n80 70\n"));

        assert_has(&folder.json(ranks, "purlin cores g.el -o out"), json!({"max_core": 3}));
        assert!(folder.read("out").ends_with("14 3\n50 2\n70 1\n80 1\n"));

        assert_has(&folder.json(ranks, "purlin triangles g.el"), json!({"triangles": 8}));
        let truss = folder.json(ranks, "purlin truss g.el --update locked -o out");
        assert_has(&truss, json!({"max_truss": 4, "edges_by_truss": {"2": 3, "4": 12}}));
        assert!(folder.read("out").contains("3 4 4\n4 50 2\n11 12 4\n"));

        let printed = folder.run(ranks, "purlin truss g.el --k 4 -o /dev/stdout").replace('\r', "");
        assert!(printed.starts_with("1 2 3 4\n11 12 13 14\nvertices "), "{printed}");
    }
}

#[test]
fn an_empty_graph_and_more_ranks_than_vertices_work() {
    let folder = Folder::with(&[("empty.el", ""), ("pair.el", "5 9 1")]);
    for command in [
        "bfs",
        "pagerank",
        "components",
        "cores",
        "triangles",
        "truss",
        "truss --k 3",
        "sssp --parents",
        "betweenness",
        "cdlp",
        "lcc",
    ] {
        assert_has(
            &folder.json(2, &format!("purlin {command} empty.el -o out")),
            json!({"vertices": 0}),
        );
        assert_eq!(folder.read("out"), "");
        assert_has(
            &folder.json(4, &format!("purlin {command} pair.el -o out")),
            json!({"edges": 1}),
        );
    }
}

#[test]
fn standard_input_is_dealt_out_to_the_ranks() {
    let folder = Folder::with(&[("g.el", TWO_CLIQUES)]);
    let mut command = folder.command(2, "purlin triangles - --json");
    command.stdin(std::fs::File::open(folder.path("g.el")).unwrap());
    assert!(launch::succeed(&mut command).contains("\"triangles\":8"));
}

#[test]
fn bad_input_gets_one_message_and_loses_nothing() {
    let folder = Folder::with(&[
        ("g.el", TWO_CLIQUES),
        ("out", "an earlier result"),
        ("word.el", "1 2\n2 3\n3 4\n4 x\n"),
        ("sheet.csv", "a,b\n1,2\n#REF!,3\n"),
        ("first.el", "x3 2\n2 3\n"),
        ("one-way.graph", "3 2\n2 3\n1 3\n\n"),
        ("g.dat", TWO_CLIQUES),
        ("lost.e", "1 2\n2 3\n"),
        ("lost.v", "1\n2\n"),
        ("short.mtx", "%%MatrixMarket matrix coordinate pattern general\n4 4 3\n1 2\n"),
        ("vast.mtx", "%%MatrixMarket matrix coordinate pattern general\n4000000000 4000000000 0\n"),
        ("short.graph", "9 1\n2\n1\n"),
    ]);
    for ranks in [1, 3] {
        for (line, status, message) in [
            ("truss word.el -o out", 1, "word.el: line 4: the vertex id 'x' is not a number"),
            ("truss sheet.csv -o out", 1, "sheet.csv: line 3: the vertex id '#REF!'"),
            ("truss first.el -o out", 1, "first.el: line 1: the vertex id 'x3'"),
            ("truss one-way.graph -o out", 1, "one-way.graph: vertex 1 lists 3, but the reverse"),
            ("truss short.graph -o out", 1, "short.graph: line 1: the header promises 9 vertices"),
            ("truss absent.el -o out", 1, "absent.el: No such file"),
            ("truss g.el -o absent/out", 1, "absent/out: No such file"),
            ("truss g.el -o /dev/full", 1, "/dev/full: No space left"),
            ("bfs g.el --source 99 -o out", 1, "the source 99 is not a vertex"),
            ("truss g.el -o g.el", 2, "the output is the same file as the input"),
            ("convert g.el -o g.xyz", 2, "the extension must be one of"),
            ("convert g.el --directed -o g.graph", 2, "this format holds no directions"),
            ("convert g.dat -o g.gra", 2, "g.dat: the output is the same file as the input"),
            ("info lost.e", 1, "lost.e: line 2: the vertex 3 is not in lost.v"),
            ("info short.mtx", 1, "short.mtx: line 2: the size line promises 3 entries, but 1"),
            ("info vast.mtx", 1, "vast.mtx: line 2: 4000000000 vertices are too many"),
            ("pagerank g.el --damping 1", 2, "at least 0 and below 1"),
            ("scale absent.el --factor 0 -o x.el", 2, "the factor is 0, not a positive number"),
            ("scale absent.el --factor -1 -o x.el", 2, "the factor is -1"),
            ("scale absent.el --factor nan -o x.el", 2, "the factor is NaN"),
            ("scale absent.el --factor 0.5 --method grow -o x.el", 2, "factors from 1 up"),
            ("scale absent.el --factor 2 --hub-exponent 2 -o x.el", 2, "the hub exponent is 2"),
            ("scale absent.el --factor 2 --sample-size 0 -o x.el", 2, "the sample size is 0"),
            ("scale g.el --factor 2 --method grow --like g.el -o x.el", 2, "fewer of both"),
            ("scale g.el --factor 1e9 -o x.el", 2, "past the limit"),
            ("scale g.el --factor 1 --edge-factor 3 -o x.el", 2, "more than half of all pairs"),
            ("partition g.el --parts 12 -o out", 2, "from 1 to 11"),
            ("truss g.el --k 1 -o out", 2, "at least 2"),
        ] {
            folder.assert_refused(ranks, &format!("purlin {line}"), status, message);
        }
    }
}

#[test]
fn commands_show_their_answer() {
    let named = TWO_CLIQUES.replace("50", "\"a b\"");
    let labels: String = (0..99).map(|vertex| format!("{vertex} x\n")).collect();
    let folder = Folder::with(&[("g.el", TWO_CLIQUES), ("named.el", &named), ("labels", &labels)]);
    for ranks in [1, 2] {
        let json = |line: &str| folder.json(ranks, &format!("purlin {line}"));
        assert_has(&json("bfs g.el"), json!({"source": 1}));
        assert_has(&json("bfs g.el --source 80"), json!({"source": 80}));
        assert_has(&json("bfs named.el --ids names --source 12"), json!({"source": "12"}));
        let top = &json("influencers g.el --k 4 --min-groups 1")["top"];
        assert_eq!(
            [&top[0], &top[1]],
            [&json!({"id": 50, "groups": 2}), &json!({"id": 1, "groups": 1})]
        );

        for output in ["", " -o out"] {
            let listed = json(&format!("match g.el --pattern triangle{output}"));
            let first: Vec<[u64; 3]> = serde_json::from_value(listed["first"].clone()).unwrap();
            let is_triangle =
                |&[a, b, c]: &[u64; 3]| a != b && a / 10 == b / 10 && b / 10 == c / 10;
            assert!(first.len() == 5 && first.iter().all(is_triangle), "{listed}");
            let between = "0-1,1-2,0~2,0-3,2-4,0~4,2~3";
            let listed = json(&format!("match named.el --ids names --pattern {between}{output}"));
            assert!(listed["first"].to_string().contains("\"a b\""), "{listed}");
        }
        folder.run(ranks, "purlin motifs g.el --size 3 -o out");
        assert_eq!(folder.read("out"), "0-1,0-2 7\n0-1,0-2,1-2 8\n");
        folder.run(ranks, "purlin fsm g.el --labels labels --support 2 --max-edges 1 -o out");
        assert_eq!(folder.read("out"), "0-1,0=x,1=x 11\n");
    }
    let table = folder.run(1, "purlin motifs g.el --size 4");
    for row in ["4-clique         2", "4-cycle          0", "tailed triangle  6", "4-path"] {
        assert!(table.contains(row), "{table}");
    }
    assert!(folder.run(1, "purlin bfs g.el").contains("\nsource "));
    folder.assert_refused(1, "purlin count g.el --pattern 1-2,2-3", 2, "starting at 0");
    folder.assert_refused(2, "purlin motifs g.el --size 3 -o g.el", 2, "the same file");
    folder.assert_refused(1, "purlin compare g.el g.el --plot plot.PNG", 2, "written as SVG");
}

#[test]
fn mining_reports_in_full_and_takes_an_empty_graph() {
    let star: String = (1..=3000).map(|leaf| format!("0 {leaf}\n")).collect();
    let folder = Folder::with(&[
        ("star.el", &star),
        ("g.el", TWO_CLIQUES),
        ("empty.el", ""),
        ("open", "1 2\n2 3\n1 3 1\n"),
    ]);
    let count = folder.json(2, "purlin count star.el --pattern 9-star")["count"].to_string();
    assert_eq!(count, (2993..=3000).product::<u128>().div_euclid(40320).to_string());
    assert_has(&folder.json(2, "purlin match g.el --pattern-file open"), json!({"count": 7}));
    assert!(folder.run(1, "purlin motifs g.el --size 3").contains("8  0-1,0-2,1-2\n"));
    for (line, expected) in [
        ("count empty.el --pattern 6-cycle", json!({"count": 0})),
        ("match empty.el --pattern 4-clique -o out", json!({"count": 0})),
        ("exists empty.el --pattern house", json!({"exists": false, "witness": null})),
        ("motifs empty.el --size 2", json!({"motifs": [{"pattern": "0-1", "count": 0}]})),
        ("fsm empty.el --labels empty.el --support 1 --max-edges 2", json!({"patterns": []})),
    ] {
        assert_has(&folder.json(2, &format!("purlin {line}")), expected);
    }
    folder.assert_refused(2, "purlin count g.el --pattern 0-1,0=a", 2, "--labels");
    folder.assert_refused(2, "purlin count g.el --pattern-file g.el", 2, "g.el: line 15, '70 80'");
}

#[test]
fn generate_convert_and_rank() {
    let folder = Folder::with(&[]);
    assert_has(&folder.json(2, "purlin generate grid --scale 2 -o g.e"), json!({"edges": 4}));
    folder.run(3, "purlin convert g.properties -o g.graph");
    assert_eq!(folder.read("g.graph"), "4 4\n2 3\n1 4\n1 4\n2 3\n");
    let ranking = folder.json(2, "purlin pagerank g.graph -o out");
    assert_has(&ranking, json!({"iterations": 1, "converged": true}));
    assert_eq!(ranking["top"][3], json!({"id": 4, "score": 0.25}));
    assert!(folder.read("out").starts_with("1 2.5e-1\n"));
}

#[test]
fn graph500_traverses_the_same_edges_at_any_rank_count() {
    let folder = Folder::with(&[]);
    let [alone, together] = [1, 3].map(|ranks| {
        let report = folder.run(ranks, "purlin-graph500 9 8");
        let value = |key: &str| -> f64 {
            let line = report.lines().find_map(|line| line.strip_prefix(key)).unwrap();
            line[1..].trim().parse().unwrap()
        };
        assert_eq!([value("NBFS"), value("num_mpi_processes")], [64.0, ranks as f64]);
        assert!(
            (value("bfs_min_TEPS")..=value("bfs_max_TEPS"))
                .contains(&value("bfs_harmonic_mean_TEPS"))
        );
        assert_eq!(value("sssp_mean_nedge"), value("bfs_mean_nedge"));
        [value("bfs_median_nedge"), value("bfs_mean_nedge")]
    });
    assert!(alone == together && (4000.0..=4096.0).contains(&alone[0]));
}

#[test]
fn partition_scale_and_compare() {
    let folder = Folder::with(&[("<g>.el", TWO_CLIQUES)]);
    assert_has(
        &folder.json(2, "purlin partition <g>.el --parts 2 -o parts"),
        json!({"cut_edges": 1}),
    );
    let burned =
        folder.json(3, "purlin scale <g>.el --factor 2 --method dff --partition parts -o d.graph");
    let phases = ["loading", "spreading", "burn_requests", "heartbeats", "waiting", "stitching"];
    assert!(burned["dff_seconds"].as_object().unwrap().keys().eq(phases));
    assert!(folder.read("d.graph").starts_with(&format!("22 {}\n", burned["output"]["edges"])));

    let scaled = folder.json(2, "purlin scale <g>.el --factor 70 -o s.mtx");
    assert_has(&scaled, json!({"output": {"vertices": 770, "edges": 1050}}));
    let compared = folder.json(2, "purlin compare <g>.el s.mtx --plot plot.svg");
    assert_has(&compared, json!({"vertices": 11, "degree_ks": 0.0}));
    assert_has(
        &compared["b"],
        json!({"vertices": 770, "mean_degree": compared["a"]["mean_degree"]}),
    );
    assert_has(&compared["b"], json!({"max_degree": 4, "max_core": 3}));
    assert!(compared["a"]["assortativity"].is_f64());
    let plot = folder.read("plot.svg");
    assert!(plot.contains("&lt;g&gt;.el") && plot.contains("<circle"));
    let coloured = |line: &&str| line.contains("#0072B2") || line.contains("#E69F00");
    assert!(plot.lines().filter(coloured).all(|line| line.starts_with("<circle")));
}

#[test]
fn a_graph_grows_like_its_past() {
    let folder = Folder::with(&[]);
    folder.run(1, "purlin generate clustered --scale 9 --degree 4 -o early.el");
    let grow = "purlin scale --method grow --factor 3";
    folder.run(2, &format!("{grow} early.el --edge-factor 4 --hub-exponent 0.8 -o now.el"));
    let report = folder.json(2, &format!("{grow} now.el --like early.el -o later.el"));
    let number = |value: &serde_json::Value| value.as_f64().unwrap();
    assert!((number(&report["edge_factor"]) - 4.0).abs() < 0.01, "{report}");
    assert!((number(&report["hub_exponent"]) - 0.8).abs() < 0.1, "{report}");
    let keys = ["mean_degree", "degree_ks", "clustering", "largest_component", "hub_degree"];
    assert!(report["fidelity"].as_object().unwrap().keys().eq(keys));
    let hubs = &report["fidelity"]["hub_degree"];
    assert!((number(&hubs["result"]) / number(&hubs["goal"]) - 1.0).abs() < 0.2, "{report}");
}
