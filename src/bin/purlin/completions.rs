//! `purlin completions`.

use clap::CommandFactory;
use purlin::{Context, Result};

use crate::shared;

#[derive(clap::Args)]
pub struct Arguments {
    shell: clap_complete::Shell,
}

pub fn run(context: &Context, arguments: &Arguments) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(
        arguments.shell,
        &mut crate::Arguments::command(),
        "purlin",
        &mut script,
    );
    shared::print(context, &String::from_utf8_lossy(&script))
}
