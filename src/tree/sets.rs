//! Union-find over `0..n`, at four bytes an element: scalar fields have millions.

pub(crate) struct DisjointSets(Vec<u32>);

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The smallest element of the set that holds `element`.
    #[inline]
    pub fn find(&mut self, mut element: usize) -> usize {
        while self.0[element] as usize != element {
            self.0[element] = self.0[self.0[element] as usize];
            element = self.0[element] as usize;
        }
        element
    }

    /// Joins two sets; false if they were one already.
    #[inline]
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
        a != b
    }
}
