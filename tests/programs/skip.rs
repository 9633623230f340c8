//! The two ways in which a test may end without testing.

use std::io::Write;

/// The test cannot run with this MPI or on this kernel, whatever is installed.
pub fn impossible(why: &str) {
    let test = std::thread::current();
    // Written past the test harness, which would hide it.
    _ = writeln!(std::io::stderr(), "skipped {}: {why}", test.name().unwrap_or("a test"));
}

/// The test could run if the machine were set up for it. Under CI it must be, so this fails.
pub fn unprepared(why: &str) {
    assert!(std::env::var_os("CI").is_none_or(|ci| ci.is_empty()), "CI may not skip this: {why}");
    impossible(why);
}

#[test]
fn an_unprepared_machine_fails_under_ci() {
    const INSIDE: &str = "PURLIN_TEST_INSIDE";
    if std::env::var_os(INSIDE).is_some() {
        return unprepared("a tool is missing");
    }
    for (ci, passes) in [("", true), ("true", false)] {
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        again.args(["--exact", std::thread::current().name().unwrap()]);
        assert_eq!(again.env(INSIDE, "1").env("CI", ci).output().unwrap().status.success(), passes);
    }
}
