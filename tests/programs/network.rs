//! Ranks on hosts of their own, which share no memory and talk over TCP.

use crate::folder::{Folder, assert_has};
use crate::installed::source;
use crate::{launch, skip};

/// The statuses with which hosts.sh says that the kernel forbids it, or that it lacks a tool.
const NOT_ALLOWED: i32 = 77;
const NOT_INSTALLED: i32 = 78;

#[test]
fn ranks_in_separate_network_namespaces_agree_with_one_process() {
    if !launch::is_open_mpi() {
        return skip::impossible("it uses Open MPI's options");
    }
    let folder = Folder::with(&[]);
    folder.run(1, "purlin generate kronecker --scale 11 -o g.el");
    for line in ["purlin truss g.el -o out", "purlin motifs g.el --size 4 -o out"] {
        let hosts = source("tests/support/hosts.sh");
        let output =
            folder.shell(1, &format!("'{}' 3 {line} --json", hosts.display())).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        match output.status.code() {
            Some(NOT_ALLOWED) => return skip::impossible(errors.trim()),
            Some(NOT_INSTALLED) => return skip::unprepared(errors.trim()),
            status => assert_eq!(status, Some(0), "{errors}"),
        }
        let take_output = || {
            let text = folder.read("out");
            std::fs::remove_file(folder.path("out")).unwrap();
            text
        };
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let (written, mut alone) = (take_output(), folder.json(1, line));
        alone
            .as_object_mut()
            .unwrap()
            .retain(|key, _| ["edges_by_truss", "motifs", "edges"].contains(&&key[..]));
        assert_has(&report, alone);
        assert!(report["ranks"] == 3 && written == take_output());
        let on_the_wire: u64 = folder.read("sent").trim().parse().unwrap();
        assert!(
            on_the_wire >= report["bytes_sent"][0].as_u64().unwrap() / 2,
            "{on_the_wire}: {report}"
        );
    }
}
