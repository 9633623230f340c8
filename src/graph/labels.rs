//! Vertex labels: a number or a word for each vertex.

pub struct Labels {
    /// The distinct labels of all ranks, ascending.
    pub names: Vec<String>,
    /// Which of them each own vertex has.
    pub own: Vec<u32>,
}

impl Labels {
    /// The names as numbers, if all are. `007` is text.
    pub fn numbers(&self) -> Option<Vec<u64>> {
        let number = |name: &String| name.parse().ok().filter(|n: &u64| n.to_string() == *name);
        self.names.iter().map(number).collect()
    }
}
