//! Which two columns hold the ends of the edges, where neither a header nor the caller says so.
//!
//! The first two are taken if they can be ends, and no other two make a better case. A case rests
//! on twin names, or on values that the two columns share, since a vertex occurs at both ends.

use super::column_names::{self, Twins};
use super::doubt::Doubt;
use super::profile::{FEW, Kind, Profile};

pub struct Table<'a> {
    /// Empty if there is none.
    pub header: &'a [String],
    pub columns: &'a [Profile<'a>],
    /// The first column after any unnamed index.
    pub first: usize,
    /// Whether the caller has said that ids are names, which may then look like anything.
    pub has_names: bool,
}

/// The ends, and whether other columns could be them too.
pub fn choose(table: &Table) -> Result<([usize; 2], bool), Doubt> {
    let (leading, columns) = ([table.first, table.first + 1], table.columns);
    let possible: Vec<_> =
        (table.first..columns.len()).filter(|&at| table.can_be_end(at)).collect();
    let is_alike = |[a, b]: [usize; 2]| columns[a].kind == columns[b].kind;
    let mut twins = column_names::twins(table.header, &possible);
    twins.retain(|twins| is_alike(twins.columns));
    if possible.len() < 2 {
        let mut taken = columns.iter().skip(table.first).take(2);
        return Ok((leading, taken.any(|column| column.kind == Kind::Time)));
    } else if column_names::lists_vertices(table.header) && !is_alike(leading) {
        return Ok((leading, true));
    } else if possible == leading || twins.iter().any(|twins| twins.columns == leading) {
        return Ok((leading, false));
    } else if table.is_relation(table.first + 1) {
        return Ok(([table.first, table.first + 2], false));
    }
    let doubt = |cause: String, [a, b]: [usize; 2]| {
        let remedy =
            format!("choose the ends with --columns, such as --columns {},{}", a + 1, b + 1);
        Err(Doubt { cause, remedy })
    };
    if let Some(odd) = leading.iter().find(|at| !possible.contains(at)) {
        return match twins[..] {
            [only] => Ok((only.columns, false)),
            _ => {
                let likely =
                    twins.first().map_or([possible[0], possible[1]], |twins| twins.columns);
                doubt(format!("column {} does not look like vertices", odd + 1), likely)
            }
        };
    }
    let pairs = possible.iter().flat_map(|&a| possible.iter().map(move |&b| [a, b]));
    let mut pairs = pairs.filter(|&[a, b]| a < b && [a, b] != leading && is_alike([a, b]));
    let by_name = twins.iter().find(|twins| table.is_named_rival(twins)).map(|twins| twins.columns);
    if let Some([a, b]) = by_name.or_else(|| pairs.find(|&pair| table.is_rival(pair))) {
        let rivals = format!("columns {} and {}", a + 1, b + 1);
        return doubt(
            format!("the edges could be in {rivals} as well as in the first two"),
            [a, b],
        );
    }
    let is_like_end = |&at: &usize| match table.header.is_empty() {
        true => {
            columns.len() > 4 && is_alike([table.first, at]) && columns[at].distinct.len() > FEW
        }
        false => column_names::is_id(table.name(at)),
    };
    Ok((leading, table.shared(leading) == 0 && possible[2..].iter().any(is_like_end)))
}

/// The note on ends that others could have been.
pub fn guess([source, target]: [usize; 2]) -> String {
    format!(
        "columns {} and {} are taken for the ends of the edges; --columns chooses others",
        source + 1,
        target + 1
    )
}

impl Table<'_> {
    fn name(&self, column: usize) -> &str {
        self.header.get(column).map_or("", String::as_str)
    }

    fn shared(&self, [a, b]: [usize; 2]) -> usize {
        self.columns[a].shared(&self.columns[b])
    }

    fn can_be_end(&self, column: usize) -> bool {
        let is_id = match self.columns[column].kind {
            Kind::Whole | Kind::Word => true,
            Kind::Decimal => self.has_names && column < self.first + 2,
            Kind::Empty | Kind::Time => false,
        };
        is_id && !column_names::is_attribute(self.name(column))
    }

    /// Whether a column stands between the ends and says how they relate: `a -> b`, or `a binds b`.
    fn is_relation(&self, column: usize) -> bool {
        let Some([source, middle, target, later @ ..]) = self.columns.get(column - 1..) else {
            return false;
        };
        let is_sign = |cell: &&[u8]| cell.iter().all(u8::is_ascii_punctuation);
        let stands_apart =
            middle.kind == Kind::Word && middle.shared(source) + middle.shared(target) == 0;
        let joins_words = source.kind == Kind::Word
            && target.kind == Kind::Word
            && source.shared(target) > 0
            && middle.distinct.len() <= source.distinct.len().max(target.distinct.len())
            && later.iter().all(|later| later.kind != Kind::Word || later.shared(middle) == 0);
        stands_apart && (middle.distinct.iter().all(is_sign) || joins_words)
    }

    fn is_named_rival(&self, twins: &Twins) -> bool {
        let (leading, [a, b]) = ([self.first, self.first + 1], twins.columns);
        let is_keyed = self.columns[self.first].is_key() && a != self.first;
        let are_ids = column_names::is_id(self.name(a));
        is_keyed && column_names::is_id(self.name(self.first))
            || a != self.first && column_names::is_row_key(self.name(self.first))
            || twins.is_telling
                && (is_keyed || are_ids || self.shared(leading) <= self.shared([a, b]))
    }

    /// Whether two columns of one kind make a better case than the first two.
    fn is_rival(&self, [a, b]: [usize; 2]) -> bool {
        let is_after_first = a > self.first;
        is_after_first && self.follows_key([a, b])
            || [a, b] == [self.first + 1, self.first + 2] && self.follows_stamp()
            || [a, b] == [self.first, self.first + 2] && self.surrounds_words()
            || self.share_words([a, b])
    }

    /// The first column numbers the rows, as in `id,user,friend`.
    fn follows_key(&self, [a, b]: [usize; 2]) -> bool {
        let (key, next) = (&self.columns[self.first], &self.columns[self.first + 1]);
        let [is_key_id, is_id, is_other_id] =
            [self.first, a, b].map(|at| column_names::is_id(self.name(at)));
        let is_called_key =
            column_names::is_row_key(self.name(self.first)) || is_key_id && is_id && is_other_id;
        let is_numbered = key.is_counter()
            && [a, b] == [self.first + 1, self.first + 2]
            && (key.cells.len() > 4 || key.loops_with(next) > 0);
        key.is_key()
            && (is_called_key || is_numbered)
            && (is_id && is_other_id && !key.is_child_of(next)
                || is_id == is_other_id
                    && key.may_number([next, &self.columns[a], &self.columns[b]]))
    }

    /// The rows open with a time or a tag, as in `1246262420 7 9` or `edge 7 9`.
    fn follows_stamp(&self) -> bool {
        let [stamp, one, other] = [0, 1, 2].map(|at| &self.columns[self.first + at]);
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
        let [one, middle, other] = [0, 1, 2].map(|at| &self.columns[self.first + at]);
        let words = middle.distinct.len();
        let are_few = match one.kind {
            Kind::Word => 3 * words <= other.distinct.len() && !other.is_prose(),
            _ => words == 1 && one.cells.len() > 2 || words == 2 && other.distinct.len() > FEW,
        };
        middle.kind == Kind::Word && middle.shared(one) == 0 && are_few
    }

    /// Words recur between the two columns, and not between the first two.
    fn share_words(&self, [a, b]: [usize; 2]) -> bool {
        let (leading, distinct) =
            ([self.first, self.first + 1], |at: usize| self.columns[at].distinct.len());
        // Classes take few values, and share them whatever the edges are.
        let (values, rows) = (distinct(a).max(distinct(b)), self.columns[a].cells.len());
        let is_varied = values > 2
            && 2 * values >= distinct(leading[0]).max(distinct(leading[1])).min(rows / 2);
        self.columns[a].kind == Kind::Word
            && self.shared(leading) == 0
            && self.shared([a, b]) > 0
            && is_varied
    }
}
