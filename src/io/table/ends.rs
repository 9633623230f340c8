//! Which two columns hold the ends of the edges, where neither known names nor the caller say so.
//!
//! Under a header, its names must speak for the first two columns, or else no other column may be
//! like them. Without one, the first two are taken unless the values speak for another pair.

use super::column_names::{self, Twins};
use super::doubt::Doubt;
use super::profile::{Cells, FEW, Kind, Profile, WIDEST};
use crate::io::options::ReadOptions;

const FIRST_TWO: [usize; 2] = [0, 1];

/// The candidate columns, in their order.
struct Table<'a> {
    /// Empty if there is none, or if its names only count the columns.
    header: Vec<String>,
    columns: Vec<Profile<'a>>,
    /// Those that can be ends.
    possible: Vec<usize>,
}

/// Why no ends can be chosen, and the likeliest ones.
enum Objection {
    NoVertices(usize, [usize; 2]),
    Rivals([usize; 2]),
    NoEvidence,
}

/// The ends among the columns at these `places` of the `rows`.
pub fn choose(
    header: &[String],
    rows: &Cells,
    places: &[usize],
    options: &ReadOptions,
) -> Result<[usize; 2], Doubt> {
    if places.len() < 2 {
        // The parser names the fault.
        return Ok(FIRST_TWO);
    }
    let places = &places[..places.len().min(WIDEST)];
    let name = |&place: &usize| header.get(place).cloned().unwrap_or_default();
    let mut header: Vec<_> = places.iter().map(name).collect();
    let columns: Vec<_> = places.iter().map(|&place| Profile::of(rows, place)).collect();
    let can_be_end = |&at: &usize| {
        let is_id = match columns[at].kind {
            Kind::Whole | Kind::Word => !columns[at].is_boolean(),
            Kind::Decimal => options.names == Some(true) && at < 2,
            Kind::Empty | Kind::Time => false,
        };
        is_id && !column_names::is_attribute(&header[at])
    };
    let possible = (0..columns.len()).filter(can_be_end).collect();
    if column_names::only_count(&header) {
        header.clear();
    }
    let table = Table { header, columns, possible };
    let number = |at: usize| places[at] + 1;
    let (cause, [a, b]) = match table.ends(options.bipartite) {
        Ok(ends) => return Ok(ends.map(|at| places[at])),
        Err(Objection::NoVertices(odd, likely)) => {
            (format!("column {} does not look like vertices", number(odd)), likely)
        }
        Err(Objection::Rivals([a, b])) => {
            let rivals = format!("columns {} and {}", number(a), number(b));
            (format!("the edges could be in {rivals} as well as in the first two"), [a, b])
        }
        Err(Objection::NoEvidence) => {
            ("nothing says which columns hold the edges".into(), FIRST_TWO)
        }
    };
    let mut remedy =
        format!("choose the ends with --columns, such as --columns {},{}", number(a), number(b));
    if !options.bipartite && !table.are_related([a, b]) {
        remedy += ", and add --bipartite if they are different things";
    }
    Err(Doubt { cause, remedy })
}

impl Table<'_> {
    fn ends(&self, is_bipartite: bool) -> Result<[usize; 2], Objection> {
        let mut twins = column_names::twins(&self.header, &self.possible);
        twins.retain(|twins| self.are_alike(twins.columns));
        let lead = |twins: &&Twins| twins.columns.iter().all(|&at| at < 2);
        // Of several, the first that speaks of vertices.
        let best = twins.iter().min_by_key(|twins| !twins.is_telling);
        if let Some(twins) = best.filter(lead) {
            return Ok(twins.columns);
        } else if self.is_second_a_relation() {
            return Ok([0, 2]);
        } else if let Some(odd) = FIRST_TWO.into_iter().find(|at| !self.possible.contains(at)) {
            return self.ends_beside(odd, &twins, is_bipartite);
        }
        let objection = match best.filter(|twins| twins.is_telling) {
            Some(twins) => Some(Objection::Rivals(twins.columns)),
            None if self.header.is_empty() => self.objection_by_values(),
            None => self.objection_by_names(best, is_bipartite),
        };
        objection.map_or(Ok(FIRST_TWO), Err)
    }

    /// The ends of a table in which the `odd` one of the first two columns cannot be an end.
    fn ends_beside(
        &self,
        odd: usize,
        twins: &[Twins],
        is_bipartite: bool,
    ) -> Result<[usize; 2], Objection> {
        let kinds = FIRST_TWO.map(|at| self.columns[at].kind);
        let is_damaged = kinds.contains(&Kind::Empty)
            || kinds.contains(&Kind::Decimal) && !kinds.contains(&Kind::Word);
        let likely = match (twins, &self.possible[..]) {
            ([only], possible) if only.is_telling || possible.len() == 2 => return Ok(only.columns),
            ([first, ..], _) => first.columns,
            (_, &[a, b])
                if !self.header.is_empty() && (is_bipartite || self.are_related([a, b])) =>
            {
                return Ok([a, b]);
            }
            (_, &[a, b, ..]) => [a, b],
            // The parser names the fault.
            _ if is_damaged => return Ok(FIRST_TWO),
            _ => FIRST_TWO,
        };
        Err(Objection::NoVertices(odd, likely))
    }

    fn objection_by_names(&self, twins: Option<&Twins>, is_bipartite: bool) -> Option<Objection> {
        let [first, second] = FIRST_TWO.map(|at| &self.columns[at]);
        let third = self.possible[2..].iter().find(|&&at| self.are_alike([1, at]));
        let is_keyed = |&&third: &&usize| {
            column_names::opens_with_row_key(&self.header, third)
                || first.may_number([second, &self.columns[third]])
        };
        if let Some(&third) = third.filter(is_keyed) {
            return Some(Objection::Rivals([1, third]));
        }
        // Unlike numbers, words do not recur in two columns by chance.
        let share_words = first.kind == Kind::Word && first.shared(second) > 0;
        let is_flag = second.cells.len() > FEW && second.distinct.len() <= 2;
        let are_unrivalled = third.is_none() && first.kind == second.kind && !is_flag;
        // The counterpart of a lone `dst` is elsewhere, such as in the name of a folder.
        let has_lone_end = self.header[..2].iter().any(|name| column_names::is_end(name));
        let objection = twins.map_or(Objection::NoEvidence, |two| Objection::Rivals(two.columns));
        let is_evident = !has_lone_end && (self.are_related(FIRST_TWO) || are_unrivalled);
        (!is_bipartite && !share_words && !is_evident).then_some(objection)
    }

    fn objection_by_values(&self) -> Option<Objection> {
        let pairs = self.possible.iter().flat_map(|&a| self.possible.iter().map(move |&b| [a, b]));
        let is_rival = |&[a, b]: &[usize; 2]| match [a, b] {
            _ if a >= b || b < 2 || !self.are_alike([a, b]) => false,
            [1, 2] if self.opens_with_row_numbers() || self.opens_with_stamps() => true,
            [0, 2] if self.surrounds_words() => true,
            pair => self.share_words(pair),
        };
        let is_end = |&at: &_| self.are_alike([0, at]) && self.columns[at].distinct.len() > FEW;
        let is_open = self.columns.len() > 4
            && self.shared(FIRST_TWO) == 0
            && self.possible[2..].iter().any(is_end);
        let rivals = pairs.into_iter().find(is_rival).map(Objection::Rivals);
        rivals.or(is_open.then_some(Objection::NoEvidence))
    }

    fn are_alike(&self, [a, b]: [usize; 2]) -> bool {
        self.columns[a].kind == self.columns[b].kind
    }

    fn are_related(&self, [a, b]: [usize; 2]) -> bool {
        self.header.is_empty() || column_names::are_related(&self.header[a], &self.header[b])
    }

    fn shared(&self, [a, b]: [usize; 2]) -> usize {
        self.columns[a].shared(&self.columns[b])
    }

    /// Whether the second column says how the first and the third relate: `a -> b`, or `a binds b`.
    fn is_second_a_relation(&self) -> bool {
        let [source, middle, target, later @ ..] = &self.columns[..] else { return false };
        let is_sign = |cell: &&[u8]| cell.iter().all(u8::is_ascii_punctuation);
        let stands_apart =
            middle.kind == Kind::Word && middle.shared(source) + middle.shared(target) == 0;
        let joins_words = source.kind == Kind::Word
            && target.kind == Kind::Word
            && source.shared(target) > 0
            && middle.distinct.len() <= source.distinct.len().max(target.distinct.len())
            && later.iter().all(|later| later.kind != Kind::Word || later.shared(middle) == 0);
        let is_between_ends = [0, 2].iter().all(|at| self.possible.contains(at));
        is_between_ends && stands_apart && (middle.distinct.iter().all(is_sign) || joins_words)
    }

    /// The first column numbers the rows, as in `0 7 9`, `1 7 4`.
    fn opens_with_row_numbers(&self) -> bool {
        let [key, one, other] = [0, 1, 2].map(|at| &self.columns[at]);
        key.is_counter()
            && (key.cells.len() > 4 || key.loops_with(one) > 0)
            && key.may_number([one, other])
    }

    /// The rows open with a time or a tag, as in `1246262420 7 9` or `edge 7 9`.
    fn opens_with_stamps(&self) -> bool {
        let [stamp, one, other] = [0, 1, 2].map(|at| &self.columns[at]);
        let is_tag = stamp.kind == Kind::Word
            && stamp.distinct.len() == 1
            && stamp.cells.len() > 2
            && !other.is_prose();
        let is_time = stamp.is_like_times() && !one.is_like_times() && !other.is_like_times();
        let is_below = |column: &Profile| {
            stamp.span().zip(column.span()).is_some_and(|([least, _], [_, most])| most < least)
        };
        let (shared, fewer) = (one.shared(other), one.distinct.len().min(other.distinct.len()));
        (is_tag || is_time)
            && (other.distinct.len() > FEW
                || shared > 0 && 2 * other.distinct.len() > one.distinct.len())
            || is_below(one) && is_below(other) && fewer > FEW && 3 * shared >= fewer
    }

    /// The second column holds a few words that could be relations, as in `1 knows 2`.
    fn surrounds_words(&self) -> bool {
        let [one, middle, other] = [0, 1, 2].map(|at| &self.columns[at]);
        let words = middle.distinct.len();
        let are_few = match one.kind {
            Kind::Word => 3 * words <= other.distinct.len() && !other.is_prose(),
            _ => words == 1 && one.cells.len() > 2 || words == 2 && other.distinct.len() > FEW,
        };
        middle.kind == Kind::Word && middle.shared(one) == 0 && are_few
    }

    /// Words recur between the two columns, and not between the first two.
    fn share_words(&self, [a, b]: [usize; 2]) -> bool {
        let distinct = |at: usize| self.columns[at].distinct.len();
        // Classes take few values, and share them whatever the edges are.
        let (values, rows) = (distinct(a).max(distinct(b)), self.columns[a].cells.len());
        let is_varied = values > 2 && 2 * values >= distinct(0).max(distinct(1)).min(rows / 2);
        self.columns[a].kind == Kind::Word
            && self.shared(FIRST_TWO) == 0
            && self.shared([a, b]) > 0
            && is_varied
    }
}
