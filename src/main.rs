use std::process::ExitCode;

fn main() -> ExitCode {
    ensemble::run(std::env::args_os())
}
