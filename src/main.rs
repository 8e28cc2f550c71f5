//! The `surd` command.

fn main() -> std::process::ExitCode {
    surd::command_line()
}
