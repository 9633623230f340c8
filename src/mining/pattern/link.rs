//! What a pattern's edge asks of the graph's edge: directions and labels.

/// The label that matches any.
pub const ANY: u32 = u32::MAX;

/// A direction, as one end of an edge sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Way {
    Either,
    Out,
    In,
}

/// That an edge runs this way, with this label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact {
    pub way: Way,
    pub label: u32,
}

const OUT: Fact = Fact { way: Way::Out, label: ANY };
const IN: Fact = Fact { way: Way::In, label: ANY };
/// The three sorts of edge in a directed graph, as one end sees them: out, in and mutual.
pub const SORTS: [&[Fact]; 3] = [&[OUT], &[IN], &[OUT, IN]];

impl Fact {
    /// The same fact, as the other end sees it.
    pub fn reversed(self) -> Self {
        let way = match self.way {
            Way::Either => Way::Either,
            Way::Out => Way::In,
            Way::In => Way::Out,
        };
        Self { way, ..self }
    }

    fn implies(self, other: Self) -> bool {
        [Way::Either, self.way].contains(&other.way) && [ANY, self.label].contains(&other.label)
    }
}

/// The default is *plain*: any edge will do. Links that mean the same are equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    /// They ascend, and none implies another.
    needs: Vec<Fact>,
    /// Whether arcs in both directions are ruled out.
    is_one_way: bool,
}

impl Link {
    pub fn of(needs: impl IntoIterator<Item = Fact>) -> Self {
        needs.into_iter().fold(Self::default(), Self::and)
    }

    pub fn and(mut self, need: Fact) -> Self {
        let is_edge = Fact { way: Way::Either, label: ANY };
        if need != is_edge && !self.needs.iter().any(|known| known.implies(need)) {
            self.needs.retain(|&known| !need.implies(known));
            self.needs.insert(self.needs.partition_point(|&known| known < need), need);
        }
        self
    }

    pub fn needs(&self) -> &[Fact] {
        &self.needs
    }

    pub fn is_plain(&self) -> bool {
        self.needs.is_empty()
    }

    pub fn has_arcs(&self) -> bool {
        self.needs.iter().any(|need| need.way != Way::Either)
    }

    /// With each need passed through `change`.
    pub fn mapped(&self, change: impl Fn(Fact) -> Fact) -> Self {
        Self { is_one_way: self.is_one_way, ..Self::of(self.needs.iter().copied().map(change)) }
    }

    pub fn reversed(&self) -> Self {
        self.mapped(Fact::reversed)
    }

    /// If it asks for an arc in one direction only, it now rules out the opposite one.
    pub fn induced(&self) -> Self {
        let [out, back] = directions(&self.needs);
        Self { needs: self.needs.clone(), is_one_way: out != back }
    }

    /// The direction that it rules out, if any.
    pub fn forbidden(&self) -> Option<Way> {
        self.is_one_way.then(|| if directions(&self.needs)[0] { Way::In } else { Way::Out })
    }

    /// Whether it matches an edge of which these are all the `facts`.
    pub fn accepts(&self, facts: &[Fact]) -> bool {
        self.needs.iter().all(|&need| facts.iter().any(|fact| fact.implies(need)))
            && !(self.is_one_way && directions(facts) == [true; 2])
    }
}

fn directions(facts: &[Fact]) -> [bool; 2] {
    [Way::Out, Way::In].map(|way| facts.iter().any(|fact| fact.way == way))
}
