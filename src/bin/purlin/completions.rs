//! `purlin completions`.

use clap::CommandFactory;

#[derive(clap::Args)]
pub struct Arguments {
    shell: clap_complete::Shell,
}

pub fn script(arguments: &Arguments) -> String {
    let mut script = Vec::new();
    clap_complete::generate(
        arguments.shell,
        &mut crate::Arguments::command(),
        "purlin",
        &mut script,
    );
    String::from_utf8_lossy(&script).into_owned()
}
