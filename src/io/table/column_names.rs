//! What the names in a header say about their columns.

use crate::error::{Result, ensure, error};
use crate::io::text::dialect::Dialect;
use crate::io::text::fields;
use crate::util::order::sort_few;

/// Names that settle the source and the target, without case or punctuation.
const ENDS: [[&str; 2]; 12] = [
    ["source", "target"],
    ["src", "dst"],
    ["from", "to"],
    ["sourceid", "targetid"],
    ["srcid", "dstid"],
    ["fromid", "toid"],
    ["fromnodeid", "tonodeid"],
    ["node1", "node2"],
    ["src", "dest"],
    ["source", "destination"],
    ["startid", "endid"],
    NAMED_ENDS,
];
/// Names that also say that ids are names, even if they look like numbers.
const NAMED_ENDS: [&str; 2] = ["sourcename", "targetname"];
/// Words that tell the source and the target in a pair like `start_station`, `end_station`.
const SIDES: [&str; 2] = [
    "source src from start origin head subject sender follower citing parent",
    "target dst dest destination to end tail object receiver recipient followee cited child",
];
const WEIGHTS: &str =
    "weight weights wt cost distance length score rating value count amount capacity";
const TIMES: &str = "time timestamp ts date datetime year month day since duration";
const OTHER_ATTRIBUTES: &str =
    "type kind relation relationship predicate interaction sign index row";

fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// A name's letters, in lower case, and digits.
pub fn simplified(name: &str) -> String {
    name.chars()
        .filter(char::is_ascii_alphanumeric)
        .map(|letter| letter.to_ascii_lowercase())
        .collect()
}

/// The words of `Person1Id` or `person_1_id`, in lower case.
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let goes_on = |a: &char, b: &char| {
        a.is_numeric() && b.is_numeric()
            || a.is_alphabetic() && b.is_lowercase()
            || a.is_uppercase() && b.is_uppercase()
    };
    let words = letters.chunk_by(goes_on).filter(|word| word[0].is_alphanumeric());
    words.map(|word| String::from_iter(word).to_lowercase()).collect()
}

/// Without a remark such as Neo4j's in `:START_ID(Person)`.
fn stripped(name: &str) -> String {
    let is_tagged = name.contains(":START_ID") || name.contains(":END_ID");
    let name = if is_tagged {
        name.split('(').next().and_then(|name| name.rsplit(':').next())
    } else {
        None
    }
    .unwrap_or(name);
    simplified(name)
}

/// The columns that go by one of these names each.
pub fn called(header: &[String], known: [&[&str]; 2]) -> Option<[usize; 2]> {
    let find = |known: &[&str]| header.iter().position(|name| known.contains(&&*stripped(name)));
    Some([find(known[0])?, find(known[1])?])
}

/// The columns that a header calls the source and the target.
pub fn ends(header: &[String]) -> Option<[usize; 2]> {
    let usual = &ENDS[..ENDS.len() - 1];
    let [sources, targets] =
        [0, 1].map(|side| usual.iter().map(|pair| pair[side]).collect::<Vec<_>>());
    let matching = |[source, target]: &[&str; 2]| called(header, [&[source], &[target]]);
    let mixed = || called(header, [&sources, &targets]);
    usual.iter().find_map(matching).or_else(mixed).or(promises_names(header).then_some([0, 1]))
}

pub fn promises_names(header: &[String]) -> bool {
    header.iter().map(|name| simplified(name)).eq(NAMED_ENDS)
}

pub fn is_id(name: &str) -> bool {
    words(name).iter().any(|word| lists("id key node vertex", word))
}

/// Whether the name speaks of a source or a target.
pub fn is_side(name: &str) -> bool {
    words(name).iter().any(|word| SIDES.iter().any(|side| lists(side, word)))
}

/// Like `id` or `edge_id`: the number of a row rather than of a vertex.
pub fn is_row_key(name: &str) -> bool {
    is_id(name)
        && words(name)
            .iter()
            .any(|word| lists("edge link interaction row record event transaction", word))
        || lists("id key no nr idx", &simplified(name))
}

/// Whether the header is like `id,name`, as in a table of vertices.
pub fn lists_vertices(header: &[String]) -> bool {
    matches!(header, [key, about, ..] if is_row_key(key) && lists("name label title", &simplified(about)))
}

fn mentions(name: &str, list: &str) -> bool {
    !is_id(name) && words(name).iter().any(|word| lists(list, word))
}

pub fn is_weight(name: &str) -> bool {
    mentions(name, WEIGHTS)
}

/// Whether the column tells something about an edge, and so is none of its ends.
pub fn is_attribute(name: &str) -> bool {
    [WEIGHTS, TIMES, OTHER_ATTRIBUTES].iter().any(|list| mentions(name, list))
}

/// Two columns whose names differ only in a word like `from` and `to`, or `1` and `2`.
#[derive(Clone, Copy)]
pub struct Twins {
    pub columns: [usize; 2],
    /// Whether the names speak of vertices, unlike `price1` and `price2`.
    pub is_telling: bool,
}

/// The twins among the `columns` of the header.
pub fn twins(header: &[String], columns: &[usize]) -> Vec<Twins> {
    let role = |&column: &usize| {
        let mut stem = words(header.get(column).filter(|name| !name.is_empty())?);
        let side_of = |word: &String| SIDES.iter().position(|side| lists(side, word));
        let sided = stem.iter().enumerate().find_map(|(at, word)| Some((at, side_of(word)?)));
        let counter = stem.iter().rposition(|word| word.len() == 1);
        sided.map(|(at, _)| at).or(counter).map(|at| stem.remove(at));
        Some((stem, sided.is_some(), sided.map(|(_, side)| side), column))
    };
    let mut roles: Vec<_> = columns.iter().filter_map(role).collect();
    sort_few(&mut roles, Ord::cmp);
    let pair = |group: &[(Vec<String>, bool, Option<usize>, usize)]| match group {
        [(stem, is_sided, first, a), (_, _, second, b)] if !is_sided || first != second => {
            // A bare `start` and `end` are as likely times.
            let is_span = stem.is_empty() && simplified(&header[*a]) == "start";
            Some(Twins {
                columns: [*a, *b],
                is_telling: *is_sided && !is_span || is_id(&header[*a]),
            })
        }
        _ => None,
    };
    let mut twins: Vec<_> =
        roles.chunk_by(|a, b| (&a.0, a.1) == (&b.0, b.1)).filter_map(pair).collect();
    sort_few(&mut twins, |a, b| a.columns.cmp(&b.columns));
    twins
}

/// The columns that a caller has asked for: the source, the target and maybe the weight.
pub struct Chosen(Vec<String>);

impl Chosen {
    pub fn parse(text: &str) -> Result<Self> {
        let word = |cell| String::from_utf8_lossy(&fields::unquote(cell)).into_owned();
        let words: Vec<_> = Dialect::COMMA.split(text.as_bytes()).map(word).collect();
        ensure!(
            (2..=3).contains(&words.len())
                && words.iter().all(|word| !word.is_empty() && word.parse() != Ok(0usize)),
            Argument,
            "--columns takes a source, a target and maybe a weight, by name or by number from 1, not '{text}'"
        );
        Ok(Self(words))
    }

    /// The source and the target, unless any column is given by name.
    pub fn numbers(&self) -> Option<[usize; 2]> {
        let number = |word: &String| word.parse::<usize>().ok().map(|number| number - 1);
        self.0.iter().map(number).collect::<Option<Vec<_>>>().map(|all| [all[0], all[1]])
    }

    /// The source and the target in a table of this `width`, and any weight.
    pub fn locate(&self, header: &[String], width: usize) -> Result<([usize; 2], Option<usize>)> {
        let find = |word: &String| locate(word, header, width);
        let columns = self.0.iter().map(find).collect::<Result<Vec<_>>>()?;
        ensure!(columns[0] != columns[1], Input, "the source and the target are the same column");
        Ok(([columns[0], columns[1]], columns.get(2).copied()))
    }
}

/// The column that a caller means by a name, or by a number from 1, in a table of this `width`.
fn locate(word: &str, header: &[String], width: usize) -> Result<usize> {
    let is_called = |&at: &usize| header[at].to_lowercase() == word.to_lowercase();
    let called: Vec<_> = (0..header.len()).filter(is_called).collect();
    match (word.parse::<usize>(), &called[..]) {
        (Ok(number), _) if (1..=width).contains(&number) => Ok(number - 1),
        (Ok(number), _) => Err(error!(Input, "there is no column {number}")),
        (_, &[only]) => Ok(only),
        (_, []) => Err(error!(Input, "no column is named '{word}'")),
        _ => Err(error!(Input, "several columns are named '{word}'")),
    }
}

/// The column of the edge labels, which is neither of the `ends`.
pub fn locate_labels(
    word: &str,
    header: &[String],
    width: usize,
    ends: [usize; 2],
) -> Result<usize> {
    match locate(word, header, width) {
        Ok(column) if ends.contains(&column) => Err(error!(
            Input,
            "--edge-labels: column {} is taken for an end of the edges; choose those with --columns",
            column + 1
        )),
        other => other.map_err(|cause| error!(Input, "--edge-labels: {cause}")),
    }
}
