//! A merge tree being drawn: its edits, and how to take them back.

use std::path::PathBuf;

use arborage::{DocumentVertex, NodeId, TreeDocument};

/// x, and the value.
pub type Place = [f64; 2];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Vertex(NodeId),
    /// The edge above this vertex.
    Edge(NodeId),
}

#[derive(Debug, Clone)]
pub struct Sketch {
    /// Its name in the ensemble, and its file once it is saved.
    pub file: PathBuf,
    pub document: TreeDocument,
    pub selected: Option<Part>,
    /// Whether edits reach the ensemble.
    pub is_member: bool,
    /// What `file` holds, if it exists.
    pub saved: Option<TreeDocument>,
    /// The document after each finished edit, and how many of those are undone.
    history: Vec<TreeDocument>,
    undone: usize,
}

impl Sketch {
    pub fn new(file: PathBuf, saved: Option<TreeDocument>, is_member: bool) -> Self {
        let mut document = saved.clone().unwrap_or_default();
        // A tree that came without positions is spread out, leaves in a row and parents above their first child.
        let mut order: Vec<usize> = (0..document.vertices.len()).collect();
        order.sort_by(|&a, &b| document.vertices[a].value.total_cmp(&document.vertices[b].value));
        for (row, index) in order.into_iter().enumerate() {
            let DocumentVertex { id, value, .. } = document.vertices[index];
            let below: Vec<f64> = document
                .vertices
                .iter()
                .filter(|child| child.parent == Some(id))
                .map(|child| place(child)[0])
                .collect();
            let x = if below.is_empty() { 2.0 * row as f64 } else { below.iter().sum::<f64>() / below.len() as f64 };
            let position = &mut document.vertices[index].position;
            *position = position.take().filter(|position| position.len() >= 2).or(Some(vec![x, value]));
        }
        Self {
            file,
            saved: saved.map(|_| document.clone()),
            history: vec![document.clone()],
            document,
            selected: None,
            is_member,
            undone: 0,
        }
    }

    pub fn is_unsaved(&self) -> bool {
        self.saved.as_ref().map_or(!self.document.vertices.is_empty(), |saved| *saved != self.document)
    }

    pub fn vertex(&self, id: NodeId) -> Option<&DocumentVertex> {
        self.document.vertices.iter().find(|vertex| vertex.id == id)
    }

    fn change(&mut self, id: NodeId, change: impl FnOnce(&mut DocumentVertex)) {
        self.document.vertices.iter_mut().find(|vertex| vertex.id == id).map(change);
    }

    pub fn add(&mut self, [x, value]: Place) -> NodeId {
        let id = (0..).map(NodeId).find(|&id| self.vertex(id).is_none()).unwrap_or(NodeId(0));
        let mut vertex = DocumentVertex::new(id, value);
        vertex.position = Some(vec![x, value]);
        self.document.vertices.push(vertex);
        id
    }

    pub fn move_to(&mut self, id: NodeId, [x, value]: Place) {
        self.change(id, |vertex| {
            if let Some([own_x, y, ..]) = vertex.position.as_deref_mut() {
                (*own_x, *y) = (x, if *y == vertex.value { value } else { *y });
            }
            vertex.value = value;
        });
    }

    /// The lower of the two gets the other as its parent, in place of any it had.
    pub fn join(&mut self, a: NodeId, b: NodeId) {
        let Some((first, second)) = self.vertex(a).zip(self.vertex(b)).filter(|_| a != b) else { return };
        let (child, parent) = if first.value <= second.value { (a, b) } else { (b, a) };
        self.change(parent, |vertex| vertex.parent = vertex.parent.filter(|&up| up != child));
        self.change(child, |vertex| vertex.parent = Some(parent));
    }

    /// A deleted vertex's children go to its parent.
    pub fn delete_selected(&mut self) {
        match self.selected.take() {
            Some(Part::Edge(id)) => self.change(id, |vertex| vertex.parent = None),
            Some(Part::Vertex(id)) => {
                let above = self.vertex(id).and_then(|vertex| vertex.parent);
                self.document.vertices.retain(|vertex| vertex.id != id);
                self.document
                    .vertices
                    .iter_mut()
                    .filter(|vertex| vertex.parent == Some(id))
                    .for_each(|vertex| vertex.parent = above);
            }
            None => {}
        }
    }

    /// `text` has the names with commas between them.
    pub fn set_labels(&mut self, id: NodeId, text: &str) {
        self.change(id, |vertex| {
            vertex.labels = text.split(',').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect()
        });
    }

    /// Makes all changes since the last call one step for undo.
    pub fn finish_edit(&mut self) {
        if self.history[self.history.len() - 1 - self.undone] != self.document {
            self.history.truncate(self.history.len() - std::mem::take(&mut self.undone));
            self.history.push(self.document.clone());
        }
    }

    pub fn undo(&mut self) {
        self.finish_edit();
        self.go_back_by((self.undone + 1).min(self.history.len() - 1));
    }

    pub fn redo(&mut self) {
        self.go_back_by(self.undone.saturating_sub(1));
    }

    fn go_back_by(&mut self, undone: usize) {
        (self.document, self.undone, self.selected) =
            (self.history[self.history.len() - 1 - undone].clone(), undone, None);
    }

    pub fn to_json(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.document.write(&mut bytes).expect("writing to memory does not fail");
        bytes
    }
}

pub fn place(vertex: &DocumentVertex) -> Place {
    [vertex.position.iter().flatten().next().copied().unwrap_or(0.0), vertex.value]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tree_is_drawn_broken_explained_and_restored() {
        let mut sketch = Sketch::new("new.json".into(), None, false);
        let [a, b, top] = [[0.0, 0.0], [2.0, 1.0], [1.0, 3.0]].map(|place| sketch.add(place));
        assert!(sketch.document.check().unwrap_err().cause.contains("second root"));
        sketch.join(a, top);
        sketch.join(top, b);
        sketch.set_labels(a, " x, y ,");
        sketch.finish_edit();
        assert_eq!(
            (sketch.document.check(), &sketch.vertex(a).unwrap().labels[..]),
            (Ok(()), &["x".to_owned(), "y".into()][..])
        );

        let whole = sketch.document.clone();
        sketch.move_to(b, [2.0, 4.0]);
        assert_eq!(sketch.document.check().unwrap_err().vertex, Some(1));
        sketch.undo();
        assert_eq!(sketch.document, whole);
        sketch.redo();
        assert_eq!(place(sketch.vertex(b).unwrap()), [2.0, 4.0]);

        sketch.selected = Some(Part::Vertex(b));
        sketch.delete_selected();
        assert_eq!((sketch.document.vertices.len(), sketch.document.check()), (2, Ok(())));
        sketch.selected = Some(Part::Edge(a));
        sketch.delete_selected();
        assert!(sketch.document.check().is_err() && sketch.is_unsaved());
    }
}
