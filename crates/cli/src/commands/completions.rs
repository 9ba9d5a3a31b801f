//! `lundberg completions`: a script with which a shell completes commands and flags.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::run::{Failure, Run};

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lundberg completions bash > lundberg.bash")]
pub(crate) struct Flags {
    /// The shell that will load the script
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    if run.wants_report() {
        return Err(Failure::input("a completion script has no report; leave out --report"));
    }
    // The generator panics if it cannot write, so it is given memory and not standard output.
    let mut script = Vec::new();
    clap_complete::generate(flags.shell, &mut crate::Arguments::command(), "lundberg", &mut script);
    run.print_verbatim(&script)
}
