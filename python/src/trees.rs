//! Labelled merge trees, and the paper's functions on them.

use std::sync::Arc;

use arborage::{Label, LabelledTree, TreeDocument};
use pyo3::prelude::*;

use crate::failure::InputError;
use crate::work::Work;

/// Its labels stand in the order of their names.
#[pyclass(frozen, from_py_object, module = "arborage._core")]
#[derive(Clone)]
pub struct Tree {
    tree: Arc<LabelledTree>,
    #[pyo3(get)]
    labels: Vec<String>,
}

fn refuse(cause: impl ToString) -> PyErr {
    InputError::new_err(cause.to_string())
}

impl Tree {
    /// Without the branches that carry no label.
    pub fn of_labelled(tree: &LabelledTree, name: impl Fn(Label) -> String) -> PyResult<Self> {
        // The way from a tree to itself keeps only what its labels span, and where that lies.
        let spanned = arborage::geodesic(tree, tree, 0.0);
        let (tree, labels) = TreeDocument::of_labelled(&spanned, name).to_labelled().map_err(refuse)?;
        Ok(Self { tree: Arc::new(tree), labels })
    }

    fn with(&self, tree: LabelledTree) -> Self {
        Self { tree: Arc::new(tree), labels: self.labels.clone() }
    }
}

#[pymethods]
impl Tree {
    #[new]
    fn new(json: &[u8]) -> PyResult<Self> {
        let (tree, labels) = TreeDocument::parse(json).map_err(refuse)?.to_labelled().map_err(refuse)?;
        Ok(Self { tree: Arc::new(tree), labels })
    }

    /// `entries` has a double for each pair of `labels`, which are sorted and distinct.
    #[staticmethod]
    fn from_matrix(entries: &[u8], labels: Vec<String>) -> PyResult<Self> {
        let (entries, size) = (entries.as_chunks::<8>().0, labels.len());
        let entry = |row: usize, column: usize| {
            entries.get(row * size + column).map_or(f64::NAN, |&own| f64::from_ne_bytes(own))
        };
        Ok(Self { tree: Arc::new(LabelledTree::from_matrix(size, entry).map_err(refuse)?), labels })
    }

    fn json(&self) -> PyResult<Vec<u8>> {
        let mut bytes = Vec::new();
        TreeDocument::of_labelled(&self.tree, |label| self.labels[label.index()].clone()).write(&mut bytes)?;
        Ok(bytes)
    }

    fn matrix(&self) -> Vec<u8> {
        let entries = self.tree.labels().flat_map(|a| self.tree.labels().map(move |b| self.tree.merge_value(a, b)));
        entries.flat_map(f64::to_ne_bytes).collect()
    }
}

fn check_labels(trees: &[Tree]) -> PyResult<()> {
    match trees.iter().position(|tree| tree.labels != trees[0].labels) {
        Some(odd) => Err(refuse(format!("tree {odd} has other labels than tree 0; `compare` labels such trees alike"))),
        None => Ok(()),
    }
}

#[pyfunction]
pub fn one_center(py: Python, trees: Vec<Tree>) -> PyResult<Tree> {
    check_labels(&trees)?;
    let found = Work::silent(None).run(py, move |_| {
        Ok(arborage::one_center(&Vec::from_iter(trees.iter().map(|own| &*own.tree)))
            .map(|center| trees[0].with(center)))
    })?;
    found.ok_or_else(|| refuse("there is no tree"))
}

#[pyfunction]
pub fn interleaving_distance(py: Python, trees: [Tree; 2]) -> PyResult<f64> {
    check_labels(&trees)?;
    Work::silent(None).run(py, move |_| Ok(arborage::interleaving_distance(&trees[0].tree, &trees[1].tree)))
}

#[pyfunction]
pub fn geodesic(py: Python, trees: [Tree; 2], share: f64) -> PyResult<Tree> {
    check_labels(&trees)?;
    Work::silent(None).run(py, move |_| Ok(trees[0].with(arborage::geodesic(&trees[0].tree, &trees[1].tree, share))))
}
