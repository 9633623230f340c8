//! What a caller asks of the truss.

/// How threads lower the supports. Both give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SupportUpdate {
    /// Without locks, which is faster.
    #[default]
    LockFree,
    /// Under the lock of the edge's lower end.
    Locked,
}

/// The options of [`Truss::new`](crate::Truss::new) and [`decompose_truss`](crate::decompose_truss).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TrussOptions {
    /// How threads lower the supports.
    pub update: SupportUpdate,
}
