//! `purlin subgraph`.

use serde_json::json;

use crate::folder::{Folder, TWO_CLIQUES, assert_has};

#[test]
fn each_part_is_written_with_its_ids_labels_and_weights() {
    let roads =
        "from,to,weight\nRome,Bern,9\nBern,Oslo,2.5\nOslo,Rome,1\nOslo,Riga,4\nLima,Quito,0\n";
    let labels = "Rome south\nBern middle\nOslo north\nRiga north\nLima far\nQuito far\n";
    let folder = Folder::with(&[
        ("g.el", TWO_CLIQUES),
        ("roads.csv", roads),
        ("labels", labels),
        ("kept", "80\n4\n50\n"),
    ]);
    for ranks in [1, 3] {
        for (part, vertices, edges) in [
            ("--largest-component", 9, 14),
            ("--core 2", 9, 14),
            ("--truss 4", 8, 12),
            ("--vertices kept", 3, 1),
        ] {
            let report = folder.json(ranks, &format!("purlin subgraph g.el {part} -o part.el"));
            assert_has(
                &report,
                json!({"vertices": 11, "output": {"vertices": vertices, "edges": edges}}),
            );
        }
        assert_eq!(folder.read("part.el"), "4 50\n80 80\n");
        folder.run(
            ranks,
            "purlin subgraph roads.csv --weighted --labels labels --truss 3 -o part.purlin",
        );
        folder.run(1, "purlin convert part.purlin --weighted -o part.wel");
        assert_eq!(
            folder.read("part.wel"),
            "# ids: names\nBern Oslo 2.5\nBern Rome 9\nOslo Rome 1\n"
        );
        assert_has(
            &folder.json(1, "purlin count part.purlin --pattern 0-1,0=north"),
            json!({"count": 2}),
        );
    }
    assert_has(
        &folder.json(2, "purlin subgraph g.el --core 9 -o part.el"),
        json!({"notes": ["the subgraph is empty"]}),
    );
    folder.assert_refused(1, "purlin subgraph g.el -o part.el", 2, "required arguments");
    folder.assert_refused(
        1,
        "purlin subgraph g.el --core 2 --truss 3 -o part.el",
        2,
        "cannot be used with",
    );
    folder.assert_refused(
        2,
        "purlin subgraph roads.csv --vertices kept -o part.el",
        1,
        "no vertex is named",
    );
    folder.write("kept.txt", "1\n");
    folder.assert_refused(1, "purlin subgraph g.el --vertices kept.txt -o kept.txt", 2, "input");
}
