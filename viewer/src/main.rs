//! The `arborage-view` command.

fn main() -> std::process::ExitCode {
    // Without this variable, as on a cluster, Mesa prints errors about Wayland that mean nothing.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread exists yet.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", "/nonexistent") };
    }
    arborage_viewer::main()
}
