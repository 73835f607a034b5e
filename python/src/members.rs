//! Members as `_members.py` has made them ready, put into an ensemble.

use std::path::PathBuf;

use arborage::swc::Record;
use arborage::{Ensemble, Error, NodeId, NodeType, Options, TreeDocument};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

#[derive(FromPyObject)]
pub enum Member {
    /// For each node, three 64-bit integers (id, type, parent) and four doubles (x, y, z, radius).
    Rows {
        name: String,
        links: PyBackedBytes,
        numbers: PyBackedBytes,
    },
    Tree {
        name: String,
        json: PyBackedBytes,
    },
    /// One that Python's own checks have refused.
    Bad {
        name: String,
        row: Option<u32>,
        cause: String,
    },
    File {
        name: Option<String>,
        path: PathBuf,
    },
}

impl Member {
    /// The file or folder that it is read from.
    pub fn source(&self) -> Option<&PathBuf> {
        if let Self::File { path, .. } = self { Some(path) } else { None }
    }

    /// If it is only that.
    pub fn path(&self) -> Option<PathBuf> {
        if let Self::File { name: None, path } = self { Some(path.clone()) } else { None }
    }
}

fn records(links: &[u8], numbers: &[u8]) -> Vec<Record> {
    let rows = links.as_chunks::<8>().0.as_chunks::<3>().0.iter().zip(numbers.as_chunks::<8>().0.as_chunks::<4>().0);
    let record = |(links, numbers): (&[[u8; 8]; 3], &[[u8; 8]; 4])| {
        let ([id, kind, parent], [x, y, z, radius]) = (links.map(i64::from_ne_bytes), numbers.map(f64::from_ne_bytes));
        let parent = u64::try_from(parent).ok().map(NodeId);
        Record { id: NodeId(id as u64), kind: NodeType(kind as u16), position: [x, y, z], radius, parent }
    };
    rows.map(record).collect()
}

/// Tracings of one neuron, among which a gold standard is known by its name as it is on the command line.
pub fn gather_tracings(members: Vec<Member>, gold: Option<Member>, options: &mut Options) -> Result<Ensemble, Error> {
    let files: Option<Vec<PathBuf>> = members.iter().map(Member::path).collect();
    if let Some(files) = files.filter(|_| !matches!(gold, Some(Member::Rows { .. }))) {
        options.gold = gold.as_ref().and_then(Member::path);
        return Ensemble::read(&files, options);
    }
    let mut ensemble = gather(members, gold, options)?;
    ensemble.set_gold_apart(options)?;
    Ok(ensemble)
}

/// Any neurons. A gold standard that is a file goes into `options`.
pub fn gather(members: Vec<Member>, gold: Option<Member>, options: &mut Options) -> Result<Ensemble, Error> {
    options.gold = gold.as_ref().and_then(Member::path);
    let mut ensemble = Ensemble::read(&[] as &[PathBuf], options)?;
    if let Some(Member::Rows { name, links, numbers }) = gold {
        ensemble.put_gold_rows(name, &records(&links, &numbers), options)?;
    }
    // Files that follow each other are read side by side.
    for run in members.chunk_by(|a, b| a.path().is_some() && b.path().is_some()) {
        let outcome = match &run[0] {
            Member::Rows { name, links, numbers } => ensemble.put_rows(name, &records(links, numbers), options),
            Member::Tree { name, json } => TreeDocument::parse(json)
                .and_then(|tree| ensemble.put_tree(name.as_ref(), &tree, options))
                .map_err(Error::from),
            Member::Bad { name, row, cause } => {
                ensemble.skip(name, *row, cause);
                Ok(())
            }
            Member::File { name: Some(name), path } => ensemble.put_file(name, path, options),
            Member::File { name: None, .. } => {
                ensemble.add(&Vec::from_iter(run.iter().filter_map(Member::path)), options)
            }
        };
        match outcome {
            Err(Error::Input(problems)) if options.skip_bad && problems.iter().all(|own| own.file.is_some()) => {
                for problem in problems {
                    ensemble.skip(problem.file.unwrap_or_default(), problem.line, &problem.cause);
                }
            }
            outcome => outcome?,
        }
    }
    Ok(ensemble)
}
