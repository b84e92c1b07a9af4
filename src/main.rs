//! The `quantloop` executable.

fn main() -> std::process::ExitCode {
    quantloop::command_line()
}
