//! `purlin completions`.

use clap::CommandFactory;
use clap_complete::Shell;

pub fn script(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut crate::Arguments::command(), "purlin", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
