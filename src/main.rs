//! The `arborage` command.

fn main() -> std::process::ExitCode {
    arborage::cli::main()
}
