//! Disjoint sets.

/// Sets of numbers that can be joined.
pub(crate) struct UnionFind(Vec<u32>);

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// Makes each number a set of its own again.
    pub fn reset(&mut self) {
        (0..).zip(&mut self.0).for_each(|(member, parent)| *parent = member);
    }

    /// The member that names a set. Halves the path on its way up.
    #[inline]
    pub fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    /// Puts all these in one set.
    pub fn join(&mut self, mut members: impl Iterator<Item = usize>) {
        let Some(home) = members.next().map(|first| self.root(first)) else { return };
        for member in members {
            let root = self.root(member);
            self.0[root] = home as u32;
        }
    }
}
