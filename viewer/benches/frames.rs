//! How fast the viewer draws: `cargo bench -p arborage-viewer [-- ARGUMENTS OF arborage-view]`.
//!
//! With no arguments it draws two generated ensembles: 36 members of BigNeuron's usual size, and 200,000 segments.

use arborage::simulate::{self, Recipe};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if !arguments.is_empty() {
        return Ok(arborage_viewer::bench::run(&arguments)?);
    }
    for (members, tips) in [(36, 50), (5, 2000)] {
        let (folder, mut recipe) = (tempfile::tempdir()?, Recipe::default());
        (recipe.members, recipe.tips) = (members, Some(tips));
        simulate::write(&recipe, folder.path())?;
        // kiss3d can open only one window in a process.
        let status = std::process::Command::new(std::env::current_exe()?).arg(folder.path()).arg("--quiet").status()?;
        status.success().then_some(()).ok_or("the measurement failed")?;
    }
    Ok(())
}
