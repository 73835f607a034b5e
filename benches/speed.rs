//! Every speed figure in `docs/speed.md` that needs no other program, on generated data: `cargo bench --bench speed`.
//!
//! Runs are whole ones of the command, best of three. A word after `--` picks the groups whose names contain it.

mod shapes;
mod stacks;

use std::error::Error;
use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use arborage::simulate::{self, Recipe};
use npyz::WriterBuilder;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn make(folder: &Path, members: usize, tips: usize) -> Outcome {
    let mut recipe = Recipe::default();
    (recipe.members, recipe.tips) = (members, Some(tips));
    Ok(simulate::write(&recipe, &folder.join("cell"))?)
}

/// The peak memory so far in megabytes, where Linux tells it.
fn peak_megabytes(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()? / 1024)
}

/// Prints the cost of `arborage compare ARGUMENTS`, and gives its seconds.
fn time(folder: &Path, name: &str, arguments: &str) -> Outcome<f64> {
    let (mut seconds, mut megabytes) = (f64::INFINITY, 0);
    for _ in 0..3 {
        _ = std::fs::remove_dir_all(folder.join("out"));
        let start = Instant::now();
        let mut command = Command::new(env!("CARGO_BIN_EXE_arborage"));
        let mut child = command
            .current_dir(folder)
            .args(["compare", "-q", "-o", "out"])
            .args(arguments.split_whitespace())
            .spawn()?;
        while child.try_wait()?.is_none() {
            megabytes = megabytes.max(peak_megabytes(child.id()).unwrap_or(0));
            std::thread::sleep((start.elapsed() / 200).max(Duration::from_micros(500)));
        }
        seconds = seconds.min(start.elapsed().as_secs_f64());
        if !child.wait()?.success() {
            return Err(format!("{name} failed").into());
        }
    }
    println!("{name:<46}{seconds:>8.3} s{megabytes:>6} MB");
    Ok(seconds)
}

fn tips(folder: &Path) -> Outcome {
    make(folder, 5, 4000)?;
    time(folder, "5 members of 4,000 tips", "cell")?;
    time(folder, "the same, --method paper", "cell --method paper")?;
    make(folder, 5, 2000)?;
    let small = time(folder, "5 members of 2,000 tips", "cell")?;
    make(folder, 5, 20_000)?;
    println!("  10 times the tips: {:.1} times the time", time(folder, "5 members of 20,000 tips", "cell")? / small);
    Ok(())
}

fn threads(folder: &Path) -> Outcome {
    for (name, members, tips, flags) in [
        ("5 of 20,000 tips", 5, 20_000, ""),
        ("5 of 4,000 tips, paper", 5, 4000, "--method paper"),
        ("300 of 200 tips", 300, 200, ""),
    ] {
        make(folder, members, tips)?;
        let [one, two] = [1, 2].map(|count| {
            time(folder, &format!("{name}, --threads {count}"), &format!("cell --threads {count} {flags}"))
        });
        println!("  two threads: {:.2} times as fast", one? / two?);
    }
    Ok(())
}

fn members(folder: &Path) -> Outcome {
    make(folder, 36, 50)?;
    time(folder, "36 members of 50 tips, --gold", "cell --gold cell/truth/gold.swc")?;
    make(folder, 30, 100)?;
    let few = time(folder, "30 members of 100 tips", "cell")?;
    make(folder, 300, 100)?;
    println!("  10 times the members: {:.1} times the time", time(folder, "300 members of 100 tips", "cell")? / few);
    Ok(())
}

fn large(folder: &Path) -> Outcome {
    let mut seconds = Vec::new();
    for (name, tips) in [("5 members of 10,000 tips", 10_000), ("5 members of 100,000 tips", 100_000)] {
        make(folder, 5, tips)?;
        time(folder, name, "cell")?;
        let mut command = Command::new(env!("CARGO_BIN_EXE_arborage"));
        let run = command.current_dir(folder).args(["compare", "cell", "-o", "out", "--timings"]).output()?;
        let timings = String::from_utf8(run.stderr)?;
        let stage = timings.split_once("time: consistency").and_then(|(_, rest)| rest.split_whitespace().next());
        seconds.push(stage.ok_or("no timing of consistency")?.parse::<f64>()?);
    }
    println!("  10 times the tips: consistency takes {:.1} times the time", seconds[1] / seconds[0]);
    Ok(())
}

fn measure(folder: &Path) -> Outcome {
    let mut last = None;
    for tips in [1000, 10_000, 100_000] {
        make(folder, 1, tips)?;
        let mut seconds = 0.0;
        for table in ["summary", "sholl", "barcode", "branches"] {
            let mut command = Command::new(env!("CARGO_BIN_EXE_arborage"));
            command.current_dir(folder).args(["measure", "cell", "--csv", "--table", table]);
            let mut best = f64::INFINITY;
            for _ in 0..3 {
                let start = Instant::now();
                if !command.output()?.status.success() {
                    return Err("the neuron was refused".into());
                }
                best = best.min(start.elapsed().as_secs_f64());
            }
            seconds += best;
        }
        let growth = last.replace(seconds).map(|last| format!(", {:.1} times the time", seconds / last));
        println!("{:<46}{seconds:>8.3} s{}", format!("four tables of {tips} tips"), growth.unwrap_or_default());
    }
    Ok(())
}

fn manifest(folder: &Path) -> Outcome {
    for members in [2000, 20_000] {
        let mut text = String::from("neuron,file\n");
        for member in 0..members {
            std::fs::write(folder.join(format!("{member}.swc")), "1 1 0 0 0 1 -1")?;
            text += &format!("cell-{},{member}.swc\n", member / 2000);
        }
        std::fs::write(folder.join("study.csv"), text)?;
        let start = Instant::now();
        let mut command = Command::new(env!("CARGO_BIN_EXE_arborage"));
        if !command.current_dir(folder).args(["batch", "study.csv", "--list"]).output()?.status.success() {
            return Err("the manifest was refused".into());
        }
        println!("{:<46}{:>8.3} s", format!("a manifest of {members} members"), start.elapsed().as_secs_f64());
    }
    Ok(())
}

fn parsing(folder: &Path) -> Outcome {
    make(folder, 1, 20_000)?;
    let bytes = std::fs::read(folder.join("cell/tracer-1.swc"))?;
    let mut seconds = f64::INFINITY;
    for _ in 0..9 {
        let start = Instant::now();
        std::hint::black_box(arborage_swc::parse(&bytes)?);
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    println!("SWC parsing on one core: {:.0} MB/s", bytes.len() as f64 / 1e6 / seconds);
    Ok(())
}

fn extremes(folder: &Path) -> Outcome {
    make(folder, 3, 10)?;
    for (name, text) in shapes::extreme() {
        std::fs::write(folder.join("odd.swc"), text)?;
        time(folder, name, "cell odd.swc")?;
    }
    Ok(())
}

fn field(folder: &Path) -> Outcome {
    let mut out = std::io::BufWriter::new(std::fs::File::create(folder.join("field.npy"))?);
    let mut writer = npyz::WriteOptions::new().default_dtype().shape(&[256; 3]).writer(&mut out).begin_nd()?;
    let waves = |cell: u32| {
        [0, 8, 16]
            .map(|shift| (f64::from(cell >> shift & 255) / (5.0 + f64::from(shift) / 7.0)).sin())
            .iter()
            .sum::<f64>()
    };
    let noise = |cell: u32| (xxhash_rust::xxh3::xxh3_64(&cell.to_le_bytes()) % 10_000) as f64 / 50_000.0;
    writer.extend((0..1 << 24).map(|cell| waves(cell) + noise(cell)))?;
    writer.finish()?;
    out.flush()?;
    time(folder, "a noisy field of 256³ cells, --prune 0.5", "field.npy --prune 0.5").map(drop)
}

fn image(folder: &Path) -> Outcome {
    for (name, size) in [("100 MB", [1000, 1000, 100]), ("4 GB", [4000, 4000, 250])] {
        make(folder, 3, 300)?;
        stacks::fill(&folder.join("cell"), size, &folder.join("stack.tif"))?;
        let blind = time(folder, "3 members of 300 tips", "cell")?;
        let seen =
            time(folder, &format!("the same, with a stack of {name}"), "cell --image stack.tif --voxel-size 1,1,1")?;
        if !std::fs::read_to_string(folder.join("out/summary.json"))?.contains("\"counted\"") {
            return Err("the stack had no vote".into());
        }
        println!("  the stack adds {:.2} s", seen - blind);
        std::fs::remove_dir_all(folder.join("cell"))?;
    }
    Ok(())
}

fn main() -> Outcome {
    type Group = fn(&Path) -> Outcome;
    let groups: [(&str, Group); 10] = [
        ("tips", tips),
        ("members", members),
        ("threads", threads),
        ("large", large),
        ("measure", measure),
        ("manifest", manifest),
        ("parsing", parsing),
        ("extremes", extremes),
        ("field", field),
        ("image", image),
    ];
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    groups
        .into_iter()
        .filter(|(name, _)| name.contains(&wanted))
        .try_for_each(|(_, group)| group(tempfile::tempdir()?.path()))
}
