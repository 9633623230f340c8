//! What a run ignores, it says once: on standard error, and in the report.

use serde_json::Value;

use crate::folder::{Folder, TWO_CLIQUES};

fn folder() -> Folder {
    let labels: String = (0..99).map(|vertex| format!("{vertex} x\n")).collect();
    let pairs: String = (0..999).map(|pair| format!("{} {}\n", 2 * pair, 2 * pair + 1)).collect();
    Folder::with(&[
        ("g.el", TWO_CLIQUES),
        ("pairs.el", &pairs),
        ("labels", &labels),
        ("empty.el", ""),
        ("loop.el", "1 1\n"),
        ("web.el", "# Directed graph\n1 2\n"),
        ("w.el", "1 2 0.5\n2 3 4\n"),
        ("knot.el", "1 2\n2 2\n"),
        ("ring.el", "1 2\n2 3\n3 4\n4 1\n"),
        ("lasso.el", "# Directed graph\n0 1\n1 2\n2 3\n3 1\n"),
        ("triangle.el", "1 2\n2 3\n1 3\n"),
        ("g.graph", "2 1\n2\n1\n"),
    ])
}

fn notes(folder: &Folder, ranks: usize, line: &str) -> Vec<String> {
    let output = folder.command(ranks, &format!("purlin {line} --json")).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{line}: {errors}");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let notes: Vec<String> = serde_json::from_value(report["notes"].clone()).unwrap();
    assert!(errors.lines().filter_map(|line| line.strip_prefix("note: ")).eq(&notes), "{errors}");
    notes
}

#[test]
fn unread_options_and_empty_results_get_one_note() {
    let folder = folder();
    for (at, (line, words)) in [
        ("scale ring.el --factor 2 -o x.el --fire halted --repeat 2", "--fire is ignored"),
        ("scale ring.el --factor 2 -o x.el --fire wild", "only --method dff"),
        ("scale ring.el --factor 2 -o x.el --stitch none", "--stitch"),
        ("scale ring.el --factor 2 -o x.el --connectivity 0.5", "--connectivity"),
        ("scale ring.el --factor 2 -o x.el --burn-rate 0.5", "--burn-rate"),
        ("scale ring.el --factor 2 -o x.el --round-steps 5", "--round-steps"),
        (
            "scale pairs.el --factor 1 -o x.el --method dff --stitch none --connectivity 1",
            "no edges",
        ),
        ("scale ring.el --factor 2 -o x.el --labels labels", "--labels"),
        ("scale ring.el --factor 2 -o x.el --sample-size 0.1", "--sample-size"),
        ("scale ring.el --factor 2 -o x.el --hub-exponent 0.6", "only --method grow"),
        ("scale ring.el --factor 2 -o x.el --like g.el", "--like"),
        ("scale ring.el --factor 2 -o x.el --directed", "--keep-directions keeps them"),
        ("scale ring.el --factor 2 -o x.el --keep-directions", "--directed"),
        ("scale ring.el --factor 4 -o x.el --method grow", "far from its goal: the hubs"),
        ("scale g.el --factor 2 -o x.el --method dff", "--method preserve"),
        ("scale g.el --factor 0.001 -o x.el", "empty"),
        ("scale g.el --factor 0.001 -o x.el --method dff", "empty"),
        ("generate grid --scale 2 -o x.el --degree 3", "--degree"),
        ("generate grid --scale 2 -o x.el --seed 1", "--seed"),
        ("generate uniform --scale 2 -o x.el --locality 0.5", "--locality"),
        ("generate kronecker --scale 2 -o x.el --block-size 2", "--block-size"),
        ("bfs g.el --seed 3", "--random-sources"),
        ("bfs g.el --labels labels", "--labels"),
        ("components web.el", "directions are dropped"),
        ("cdlp pairs.el", "swap back and forth"),
        ("cdlp g.el --iterations 1", "more --iterations"),
        ("pagerank lasso.el --damping 0.9999999", "after 20000 steps"),
        ("pagerank w.el", "weights"),
        ("partition w.el --parts 2", "weights"),
        ("betweenness w.el", "counts hops"),
        ("betweenness g.el --sources 1,1", "only once"),
        ("convert w.el -o x.el", "--weighted keeps them"),
        ("convert w.el --weighted -o x.sg", ".wsg"),
        ("bfs w.el --weighted", "--weighted is ignored"),
        ("info w.el --merge min", "--merge is ignored"),
        ("pagerank knot.el", "self-loops"),
        ("components g.el --directed", "directions are dropped"),
        ("convert g.el --labels labels -o x.el", "only .purlin"),
        ("convert g.el --repeat 2 -o x.el", "--repeat"),
        ("info g.graph --header", "--header"),
        ("info g.graph --ids numbers", "--ids"),
        ("info empty.el", "empty.el: the graph is empty"),
        ("info loop.el", "no edges"),
        ("truss g.el --k 5", "the 5-truss is empty"),
        ("influencers g.el --k 4 --min-groups 3", "--min-groups"),
        ("count g.el --pattern triangle --labels labels", "the pattern has no labels"),
        ("count g.el --pattern 0-1,0=y --labels labels", "label 'y'"),
        ("match g.el --pattern 5-clique", "no match"),
        ("fsm g.el --labels labels --support 99 --max-edges 1", "--support"),
    ]
    .into_iter()
    .enumerate()
    {
        let notes = notes(&folder, 1 + usize::from(at % 3 == 0), line);
        assert!(notes.len() == 1 && notes[0].contains(words), "{line}: {notes:?}");
    }
    folder.run(1, "purlin convert g.el -o g.gra");
    let viral = "purlin-viral --inputpath=g.gra --outputpath=out --endk=2 --p=1";
    let errors = folder.command(1, viral).output().unwrap().stderr;
    assert_eq!(errors, b"note: --p is ignored: only task 2 reads it\n");
}

#[test]
fn an_ordinary_run_gets_none() {
    let folder = folder();
    for line in [
        "bfs g.el --random-sources 2 --seed 3 -o out.txt",
        "sssp w.el",
        "pagerank w.el --weighted",
        "lcc g.el --directed",
        "bfs web.el",
        "cdlp triangle.el",
        "components w.el -o x.csv.gz",
        "convert g.el --labels labels -o x.purlin",
        "count x.purlin --pattern triangle",
        "count g.el --pattern 0-1,0=x --labels labels",
        "generate clustered --scale 4 -o x.el --locality 0.5 --seed 2",
        "scale ring.el --factor 2 -o x.el",
        "scale ring.el --factor 2 -o x.purlin --directed --keep-directions --labels labels",
    ] {
        assert_eq!(notes(&folder, 1, line), [""; 0], "{line}");
    }
}

#[test]
fn the_summary_says_which_columns_were_taken() {
    let folder = Folder::with(&[("roads.csv", "km,to,from\n5,1,2\n")]);
    let output = folder.command(1, "purlin sssp roads.csv").output().unwrap().stdout;
    let taken = "source = column 3 (from), target = column 2 (to), weight = column 1 (km)\n";
    assert!(String::from_utf8_lossy(&output).contains(taken));
}
