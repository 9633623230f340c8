//! The options that place the graph for mining, and the counts at each vertex.

use serde_json::json;

use crate::folder::{Folder, TWO_CLIQUES, assert_has};

const COUNT: &str = "purlin count g.purlin --pattern 4-clique --threads 1";

/// The rows take 34 MB. A rank of three needs about 80 MB more to replicate them, and 20 MB not to.
#[test]
fn a_graph_is_mined_under_a_cap_that_a_replica_does_not_fit() {
    let folder = Folder::with(&[]);
    folder.run(1, "purlin generate uniform --scale 18 -o g.purlin");
    let info = folder.json(3, "purlin info g.purlin");
    let loaded =
        info["peak_rss_bytes"].as_array().unwrap().iter().filter_map(|peak| peak.as_u64()).max();
    let cap = loaded.unwrap() + 55_000_000;
    let peak = |report: &serde_json::Value| report["peak_rss_bytes"][2].as_u64().unwrap();
    let (free, capped) =
        (folder.json(3, COUNT), folder.json(3, &format!("{COUNT} --memory {cap}")));
    assert_has(&free, json!({"placement": "replicated"}));
    assert_has(&capped, json!({"placement": "partitioned", "count": free["count"]}));
    assert!(peak(&capped) < cap && cap < peak(&free), "{cap}: {capped}, {free}");
    let line = format!("{COUNT} --memory {cap} --placement replicated");
    folder.assert_refused(3, &line, 1, "would fit, and so would --placement partitioned");

    // Here the system enforces the limit. MPI's own use of it is found by trying.
    let limited = |megabytes: u64, line: &str| {
        folder.shell(3, &format!("ulimit -d {}; exec {line} --json", megabytes << 10))
    };
    let fits = |&megabytes: &u64| {
        let output = limited(megabytes, &format!("{COUNT} --time-limit 1e-9")).output().unwrap();
        String::from_utf8_lossy(&output.stderr).contains("time limit")
    };
    let limit = (80..400).step_by(20).find(fits).unwrap();
    let report = serde_json::from_str(&crate::launch::succeed(&mut limited(limit, COUNT))).unwrap();
    assert_has(&report, json!({"placement": "partitioned", "count": free["count"]}));
    let replicated = format!("{COUNT} --placement replicated");
    folder.assert_fails(&mut limited(limit, &replicated), 1, "ulimit -d leaves it");
}

#[test]
fn every_mining_command_reports_its_placement_and_refuses_what_it_cannot_do() {
    let folder = Folder::with(&[("g.el", TWO_CLIQUES)]);
    for line in
        ["exists g.el --pattern house", "fsm g.el --use-labels none --support 2 --max-edges 2"]
    {
        let report = folder.json(2, &format!("purlin {line} --placement partitioned --cache 1K"));
        assert_has(&report, json!({"placement": "partitioned", "notes": []}));
    }
    let report = folder
        .json(1, "purlin count g.el --pattern triangle --placement replicated --cache 0.5GiB");
    assert_has(&report, json!({"count": 8, "placement": "replicated"}));
    assert!(report["notes"][0].as_str().unwrap().contains("--cache"));
    for (ranks, options, message) in [
        (2, "--placement partitioned --fault-tolerant", "can only be read again from"),
        (1, "--memory 4X", "expected a size"),
        (1, "--cache 0", "expected a size"),
        (1, "--per-vertex", "required arguments"),
        (1, "--per-vertex -o g.el", "same file as the input"),
        (1, "--per-vertex -o out --checkpoint out", "are one file"),
    ] {
        folder.assert_refused(
            ranks,
            &format!("purlin count g.el --pattern house {options}"),
            2,
            message,
        );
    }
}

#[test]
fn counts_per_vertex_have_a_line_for_each_name_and_a_column_for_each_orbit() {
    let folder = Folder::with(&[
        ("g.csv", "from,to\nann,bob\nbob,cy di\nbob,eve\nfay,gus\n"),
        ("wedge", "1 2\n1 3\n"),
        ("edge", "1 2\n"),
    ]);
    let report = folder.json(2, "purlin count g.csv --pattern 3-star --per-vertex -o out.csv");
    assert_has(&report, json!({"count": 3, "orbits": [0, 1, 1]}));
    assert_eq!(
        folder.read("out.csv"),
        "vertex,orbit0,orbit1\nann,0,2\nbob,3,0\n\"cy di\",0,2\neve,0,2\nfay,0,0\ngus,0,0\n"
    );
    folder.run(
        1,
        "purlin count g.csv --pattern-file wedge --pattern-file edge --maps --per-vertex -o all",
    );
    assert_eq!(folder.read("all/edge.counts"), "ann 2\nbob 6\n\"cy di\" 2\neve 2\nfay 2\ngus 2\n");
}
