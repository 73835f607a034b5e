//! A scratch folder to run the command in, and ways to read what it wrote.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use arborage_swc::{Morphology, Node};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;

pub const ARBORAGE: &str = env!("CARGO_BIN_EXE_arborage");

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[derive(Debug, Clone, PartialEq)]
pub struct Row(HashMap<String, String>);

impl Row {
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or_else(|_| panic!("{column} is no number in {self:?}"))
    }

    pub fn distance(&self, other: &Row) -> f64 {
        ["x", "y", "z"].iter().map(|axis| (self.number(axis) - other.number(axis)).powi(2)).sum::<f64>().sqrt()
    }
}

pub fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(|row| Row(row.unwrap())).collect()
}

pub struct Finished {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

pub struct Lab(TempDir);

impl Lab {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With a made-up ensemble in `cell`.
    pub fn with_cell(recipe: &str) -> Self {
        let lab = Self::new();
        lab.ok(&format!("simulate -o cell {recipe}"));
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn execute(&self, command: &mut Command) -> Finished {
        let output = command.current_dir(self.0.path()).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(!err.contains("panicked"), "{err}");
        Finished { code: output.status.code(), out, err }
    }

    pub fn run(&self, arguments: &str) -> Finished {
        self.execute(Command::new(ARBORAGE).args(arguments.split_whitespace()))
    }

    /// Runs a shell script in which `$0` is the command.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Finished {
        self.execute(Command::new("bash").args(["-c", script, ARBORAGE]))
    }

    pub fn ok(&self, arguments: &str) -> Finished {
        let finished = self.run(arguments);
        assert_eq!(finished.code, Some(0), "{arguments}: {}", finished.err);
        finished
    }

    /// What was printed to standard error.
    pub fn fails(&self, arguments: &str, code: i32) -> String {
        let finished = self.run(arguments);
        assert_eq!(finished.code, Some(code), "{arguments}: {}", finished.err);
        finished.err
    }

    /// Compares into `out`, and gives the rows of `members.csv`.
    pub fn compare(&self, arguments: &str) -> Vec<Row> {
        self.ok(&format!("compare {arguments} -o out"));
        self.table("out/members.csv")
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Copies all that is in `from` into the folder `to`.
    pub fn copy_in(&self, from: &Path, to: &str) {
        for path in from.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let name = Path::new(to).join(path.file_name().unwrap()).display().to_string();
            if path.is_dir() { self.copy_in(&path, &name) } else { self.write(&name, fs::read(path).unwrap()) }
        }
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        rows(&self.read(name))
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn swc(&self, name: &str) -> Morphology {
        arborage_swc::read(self.path(name)).unwrap().morphology
    }

    /// Writes `from` again as `to`, with each position changed.
    pub fn moved(&self, from: &str, to: &str, mut change: impl FnMut([f64; 3]) -> [f64; 3]) {
        self.edited(from, to, |nodes| {
            for node in nodes {
                node.position = change(node.position);
            }
        });
    }

    /// Writes `from` again as `to`, with even noise of up to `noise` on each coordinate.
    pub fn jittered(&self, from: &str, to: &str, noise: f64, seed: u64) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        self.moved(from, to, |position| position.map(|along| along + rng.random_range(-noise..noise)));
    }

    pub fn edited(&self, from: &str, to: &str, edit: impl FnOnce(&mut Vec<Node>)) {
        let mut nodes = self.swc(from).into_nodes();
        edit(&mut nodes);
        let mut text = Vec::new();
        arborage_swc::write(&mut text, &Morphology::new(nodes).unwrap(), "").unwrap();
        self.write(to, text);
    }

    /// An automatic choice of the last comparison.
    pub fn choice(&self, name: &str) -> serde_json::Value {
        self.json("out/summary.json")["choices"][name].clone()
    }

    /// The files directly in a folder, by name.
    pub fn contents(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let paths =
            self.path(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
        paths.map(|path| (path.file_name().unwrap().to_string_lossy().into_owned(), fs::read(&path).unwrap())).collect()
    }
}

pub fn column(rows: &[Row], name: &str) -> Vec<f64> {
    rows.iter().map(|row| row.number(name)).collect()
}

pub fn assert_close(found: &[f64], expected: &[f64], slack: f64) {
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= slack),
        "{found:?} is not {expected:?}"
    );
}

/// The rows of `results/{file}` that have this `value` in a `column`.
pub fn rows_where(lab: &Lab, file: &str, column: &str, value: &str) -> Vec<Row> {
    lab.table(&format!("results/{file}")).into_iter().filter(|row| row.text(column) == value).collect()
}

/// The algorithms by one `measure`, the best first.
pub fn ranking(lab: &Lab, measure: &str) -> Vec<Row> {
    rows_where(lab, "ranking.csv", "measure", measure)
}

pub fn texts(rows: &[Row], column: &str) -> Vec<String> {
    rows.iter().map(|row| row.text(column).to_owned()).collect()
}

#[track_caller]
pub fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in:\n{text}");
}
