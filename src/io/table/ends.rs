//! Which two columns hold the ends of the edges, where neither a header nor the caller says so.
//!
//! The first two are taken if they can be ends, and no other two make a better case. A case rests
//! on twin names, or on values that the two columns share, since a vertex occurs at both ends.

use super::Doubt;
use super::column_names::{self, Twins};
use super::profile::{Kind, Profile};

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
    if possible.len() < 2
        || possible == leading
        || twins.iter().any(|twins| twins.columns == leading)
    {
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
        return doubt(
            format!(
                "the edges could be in columns {} and {} as well as in the first two",
                a + 1,
                b + 1
            ),
            [a, b],
        );
    }
    let is_like_end = |&at: &usize| match table.header.is_empty() {
        true => columns.len() > 4 && is_alike([table.first, at]) && columns[at].distinct.len() > 10,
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
        let [source, target] = [self.first, self.first + 1];
        let is_keyed = self.columns[source].is_key() && twins.columns[0] != source;
        is_keyed && column_names::is_id(self.name(source))
            || twins.is_telling
                && (is_keyed || self.shared([source, target]) <= self.shared(twins.columns))
    }

    /// Whether the values of two columns of one kind speak for them, against the first two.
    fn is_rival(&self, [a, b]: [usize; 2]) -> bool {
        let ([source, target], [one, other]) = (
            [self.first, self.first + 1].map(|at| &self.columns[at]),
            [a, b].map(|at| &self.columns[at]),
        );
        let (shared, rows) = (one.shared(other), one.cells.len());
        let (fewer, more) = (
            one.distinct.len().min(other.distinct.len()),
            one.distinct.len().max(other.distinct.len()),
        );
        let is_apart = source.shared(target) == 0;
        // Weights and classes take few values, and share them by chance.
        let is_varied =
            more > 2 && 2 * more >= source.distinct.len().max(target.distinct.len()).min(rows / 2);
        let are_ids = [a, b].iter().all(|&at| column_names::is_id(self.name(at)));
        if a > self.first && source.is_key() && column_names::is_row_key(self.name(self.first)) {
            // Unless the key is a vertex, as in `id,parent,age`.
            return are_ids || is_apart || shared > 0 && is_varied;
        } else if a > self.first && source.is_key() && are_ids {
            return is_apart;
        }
        match (one.kind, [a - self.first, b - self.first]) {
            (Kind::Word, [0, 2])
                if target.kind == Kind::Word && 4 * target.distinct.len() <= fewer =>
            {
                is_apart
            }
            (Kind::Word, _) => {
                is_apart && is_varied && shared > 0
                    || is_apart
                        && a > self.first
                        && source.is_counter()
                        && is_varied
                        && b == a + 1
                        && self.header.is_empty()
            }
            // Numbers around one word, as in `1 knows 2`.
            (_, [0, 2]) => {
                target.kind == Kind::Word && target.distinct.len() <= 2 && shared > 0 && rows > 2
            }
            // The rows are numbered.
            (_, [1, 2]) if source.is_counter() && rows > 4 && !source.leads_on_to(target) => {
                (is_varied && more > 10
                    || 2 * shared >= more && other.distinct.len() > 2
                    || is_apart && shared > 0)
                    && other.is_like_times() == one.is_like_times()
            }
            // The rows open with a time or a tag.
            (_, [1, 2]) => {
                let is_outside = |column: &Profile| match (source.span(), column.span()) {
                    (Some([least, most]), Some([low, high])) => most < low || high < least,
                    _ => source.distinct.len() == 1 || source.is_key(),
                };
                is_outside(one)
                    && is_outside(other)
                    && 3 * shared >= fewer
                    && shared > 0
                    && (fewer > 10
                        || source.is_like_times() && 2 * fewer > more
                        || source.kind == Kind::Word && source.distinct.len() == 1)
            }
            _ => false,
        }
    }
}
