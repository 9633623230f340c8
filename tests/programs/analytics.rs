//! The commands that use weights, and the rest of Graphalytics and GAP.

use serde_json::json;

use crate::folder::{Folder, assert_has};

const ROADS: &str = "from,to,weight\nRome,Bern,9\nBern,Oslo,2.5\nRome,\"Paris, TX\",1\n\"Paris, TX\",Bern,1\nBern,Rome,3\nLima,Quito,0\n";

#[test]
fn each_command_reports_and_writes_its_result() {
    let folder = Folder::with(&[("roads.csv", ROADS), ("loads", "weight\n1\n1\n1\n1\n1\n5\n")]);
    for ranks in [1, 3] {
        let run = |line: &str| folder.json(ranks, &format!("purlin {line} -o out.csv"));
        let paths = run("sssp roads.csv --undirected --source Rome --parents");
        assert_has(
            &paths,
            json!({"source": "Rome", "reached": 4, "max_distance": 4.5, "notes": []}),
        );
        assert!(
            folder
                .read("out.csv")
                .starts_with("vertex,distance,parent\nBern,2,\"Paris, TX\"\nLima,infinity,")
        );

        let central = run("betweenness roads.csv --sources Oslo,Rome --sources Lima --top 1");
        assert_has(&central, json!({"top": [{"id": "Bern", "score": 1.5}]}));

        assert_has(&run("cdlp roads.csv --iterations 3"), json!({"communities": 3}));
        assert!(folder.read("out.csv").starts_with("vertex,label\nBern,Bern\nLima,Quito\n"));

        let mean = run("lcc roads.csv")["mean"].as_f64().unwrap();
        assert!((mean - 7.0 / 18.0).abs() < 1e-12);

        let ranking = run("pagerank roads.csv --weighted --merge sum --personalize Lima --top 1");
        assert_eq!(ranking["top"][0]["id"], "Lima");
        assert!((ranking["top"][0]["score"].as_f64().unwrap() - 1.0).abs() < 1e-9);

        let parts =
            run("partition roads.csv --parts 2 --weighted --merge max --vertex-weights loads");
        assert_has(&parts, json!({"cut_edges": 2, "cut_weight": 10.0, "imbalance": 0.0}));
    }
}

#[test]
fn a_name_with_weights_asks_for_them() {
    let folder = Folder::with(&[("roads.csv", ROADS)]);
    folder.run(2, "purlin generate grid --scale 4 --seed 3 -o mesh.wsg");
    folder.run(2, "purlin convert mesh.wsg -o mesh.wel");
    assert_has(&folder.json(1, "purlin sssp mesh.wel --random-sources 2"), json!({"reached": 16}));
    let info = folder.json(1, "purlin info roads.csv --weighted --merge min");
    assert_has(&info, json!({"weighted": true, "columns": [1, 2, 3], "duplicates_dropped": 1}));
}

#[test]
fn bad_weights_and_unknown_vertices_write_nothing() {
    let files = [
        ("roads.csv", ROADS),
        ("signed.el", "1 2 1\n2 3 -1\n"),
        ("bare.el", "1 2\n"),
        ("loads", "1 3\n2 x\n"),
    ];
    let folder = Folder::with(&files);
    for (at, (line, status, message)) in [
        ("sssp signed.el -o out", 1, "signed.el: line 2: the weight '-1' is negative"),
        (
            "pagerank signed.el --weighted -o out",
            1,
            "signed.el: line 2: the weight '-1' is negative",
        ),
        ("partition signed.el --weighted --parts 2 -o out", 1, "signed.el: line 2"),
        ("sssp bare.el -o out", 1, "bare.el: line 1: the weight is missing"),
        ("convert bare.el -o out.wel", 1, "bare.el: line 1: the weight is missing"),
        (
            "pagerank roads.csv --weighted -o out",
            1,
            "the edge from 'Bern' to 'Rome' is given with different weights",
        ),
        ("convert roads.csv --merge min -o out.wsg", 2, "only whole weights"),
        (
            "partition bare.el --parts 2 --vertex-weights loads -o out",
            1,
            "loads: line 2: the vertex weight 'x'",
        ),
        ("betweenness bare.el --sources 1,7 -o out", 1, "the source 7 is not a vertex"),
        (
            "pagerank roads.csv --personalize Rome --personalize-weights 1,2 -o out",
            2,
            "2 weights for 1",
        ),
        ("sssp roads.csv -o out", 1, "--directed"),
        ("cores roads.csv -o out.png", 2, "not written as .png"),
        ("pagerank roads.csv --personalize Rome,Roma -o out", 1, "'Roma' is not a vertex"),
    ]
    .into_iter()
    .enumerate()
    {
        folder.assert_refused(1 + at % 2, &format!("purlin {line}"), status, message);
        assert_eq!(folder.names().len(), files.len(), "{line}");
    }
}
