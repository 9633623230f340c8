//! Many patterns on one load, and the options that patterns with arcs and edge labels bring.

use serde_json::{Value, json};

use crate::folder::{Folder, TWO_CLIQUES, assert_has};

const PAYMENTS: &str = "from,to,how\nann,bob,pays\nbob,cy,pays\ncy,ann,pays\nann,cy,calls\n";

fn column(report: &Value, key: &str) -> Value {
    report["queries"].as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn files_and_folders_of_patterns_get_a_row_each() {
    let folder = Folder::with(&[("g.el", TWO_CLIQUES), ("wedge", "1 2\n2 3\n")]);
    std::fs::create_dir(folder.path("set")).unwrap();
    for (name, text) in
        [("b", "1 2\n2 3\n1 3\n"), ("a", "1 2\n2 3\n3 4\n4 5\n1 5\n"), (".hidden", "?")]
    {
        folder.write(&format!("set/{name}"), text);
    }
    let patterns = "g.el --pattern-file set --pattern-file wedge";
    let counted = folder.json(2, &format!("purlin count {patterns} --maps"));
    assert_eq!(column(&counted, "file"), json!(["set/a", "set/b", "wedge"]));
    assert_eq!(column(&counted, "count"), json!([0, 48, 62]));
    assert_eq!(
        column(&folder.json(1, &format!("purlin exists {patterns}")), "exists"),
        json!([false, true, true])
    );
    let listed = folder.json(2, &format!("purlin match {patterns} --limit 9 -o found"));
    assert_eq!(column(&listed, "count"), json!([0, 8, 9]));
    assert_eq!(
        ["a", "b", "wedge"]
            .map(|name| folder.read(&format!("found/{name}.matches")).lines().count()),
        [0, 8, 9]
    );
    assert!(folder.run(1, &format!("purlin count {patterns}")).contains(" s  set/b\n"));
    assert_has(
        &folder.json(1, "purlin count g.el --pattern-file wedge"),
        json!({"count": 31, "queries": null}),
    );

    std::fs::create_dir(folder.path("empty")).unwrap();
    for (line, status, message) in [
        (format!("count {patterns} --checkpoint saved"), 2, "takes one pattern"),
        (
            format!("match {patterns} --pattern-file wedge -o found"),
            2,
            "two pattern files of one name",
        ),
        (format!("match {patterns} -o g.el"), 1, "cannot be a folder"),
        (format!("count {patterns} --pattern-file g.el"), 2, "g.el: line"),
        ("count g.el --pattern-file empty".into(), 2, "holds no pattern file"),
        ("count g.el --pattern 0>1".into(), 2, "the graph is undirected"),
        ("count g.el --pattern 65-path".into(), 2, "too large"),
        ("match g.el --pattern 65-star --maps -o out".into(), 2, "too large"),
        ("motifs g.el --size 3 --arcs".into(), 2, "the graph is undirected"),
        ("motifs g.el --directed --size 5 --arcs".into(), 2, "must be 3 or 4"),
        ("fsm g.el --use-labels edges --support 1 --max-edges 1".into(), 2, "needs edge labels"),
    ] {
        folder.assert_refused(1, &format!("purlin {line}"), status, message);
    }
}

#[test]
fn a_time_limit_ends_one_pattern_and_not_the_next() {
    let endless: String = (1..30).map(|v| format!("{v} {}\n", v + 1)).collect();
    let folder =
        Folder::with(&[("endless", &endless), ("edge", "1 2\n"), ("labelled", "1 7 2 7\n")]);
    let edges = &folder.json(1, "purlin generate uniform --scale 8 -o g.el")["edges"];
    let line = "purlin count g.el --time-limit 0.2 --pattern-file endless";
    let report = folder.json(2, &format!("{line} --pattern-file edge"));
    assert_eq!(
        [column(&report, "timed_out"), column(&report, "count")],
        [json!([true, false]), json!([null, edges])]
    );
    assert!(report["notes"][0].as_str().unwrap().contains("--time-limit"));
    folder.assert_refused(1, line, 1, "the time limit of 0.2 s has passed");

    // Another failure keeps the answers before it.
    let output = folder
        .command(1, "purlin count g.el --pattern-file edge --pattern-file labelled --json")
        .output()
        .unwrap();
    assert_eq!(column(&serde_json::from_slice(&output.stdout).unwrap(), "count"), json!([edges]));
    assert!(
        output.status.code() == Some(2)
            && output.stderr.starts_with(b"purlin: labelled: the query needs")
    );
}

#[test]
fn arcs_and_edge_labels_reach_every_mining_command() {
    let folder = Folder::with(&[("g.csv", PAYMENTS)]);
    folder.run(1, "purlin convert g.csv --directed --edge-labels how -o g.purlin");
    let ring = folder.json(1, "purlin count g.purlin --pattern 0>1:pays,1>2:pays,2>0:pays");
    assert_has(&ring, json!({"count": 1, "directed": true, "edges": 4, "notes": []}));
    assert_eq!(
        folder.json(1, "purlin exists g.purlin --pattern 0>1:calls")["witness"],
        json!(["ann", "cy"])
    );
    let motifs = folder.json(1, "purlin motifs g.purlin --size 3 --arcs")["motifs"].clone();
    let counts = motifs.as_array().unwrap().iter().map(|row| row["count"].as_u64().unwrap());
    assert_eq!((counts.len(), counts.sum()), (13, 1));
    for (labels, pattern) in [("edges", "0-1:pays"), ("none", "0-1")] {
        let report = folder.json(
            1,
            &format!("purlin fsm g.purlin --use-labels {labels} --support 3 --max-edges 1"),
        );
        assert_eq!(report["patterns"], json!([{"pattern": pattern, "support": 3}]));
    }
    let unused = folder.json(1, "purlin count g.csv --edge-labels how --pattern triangle");
    assert!(
        unused["notes"][0].as_str().unwrap().starts_with("--edge-labels is ignored"),
        "{unused}"
    );
}
