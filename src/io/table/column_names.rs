//! What the names in a header say about their columns.

use super::doubt::Doubt;
use crate::error::{Result, ensure};
use crate::io::options::ReadOptions;
use crate::io::text::dialect::Dialect;
use crate::io::text::fields;

/// Names that settle the source and the target, without case or punctuation.
const ENDS: &str = "source,target src,dst from,to sourceid,targetid srcid,dstid fromid,toid \
                    fromnodeid,tonodeid node1,node2 src,dest source,destination startid,endid";
/// Names for the ends in a header that has none of [`ENDS`]. The first pair also says that ids are names.
const LESSER_ENDS: [[&str; 2]; 3] = [["sourcename", "targetname"], ["u", "v"], ["row", "col"]];
/// Words that tell the source and the target in a pair like `start_station`, `end_station`.
const SIDES: [&str; 2] = [
    "source src from start origin orig head subject sender follower citing parent caller payer",
    "target dst dest destination to sink end tail object receiver recipient followee cited child callee payee",
];
/// Words for a vertex by its relation to another of its kind.
const ROLES: &str = "node vertex friend neighbor neighbour following followed follows manager boss \
                     contact partner peer other related similar linked ref reference alter ego left \
                     first in buyer winner coauthor voter retweeted mentioned trustee ratee";
const WEIGHTS: &str =
    "weight weights wt cost distance length score rating value count amount capacity";
const NO_MEASURES: &str = "timestamp ts date dt datetime year month day hour since type kind \
                           relation relationship predicate interaction index row";

fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// A name's letters, in lower case, and digits.
pub fn simplified(name: &str) -> String {
    name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "").to_ascii_lowercase()
}

/// The words of `Person1Id` or `person_1_id`, in lower case.
pub fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let goes_on = |a: &char, b: &char| {
        a.is_numeric() && b.is_numeric()
            || a.is_alphabetic() && b.is_lowercase()
            || a.is_uppercase() && b.is_uppercase()
    };
    let words = letters.chunk_by(goes_on).filter(|word| word[0].is_alphanumeric());
    words.map(|word| String::from_iter(word).to_lowercase()).collect()
}

/// The part of a name like `name:START_ID(Person)` with which Neo4j marks an end.
pub fn neo4j_tag(name: &str) -> Option<&'static str> {
    [":START_ID", ":END_ID"].into_iter().find(|tag| name.contains(tag))
}

/// The columns that go by one of these names each.
pub fn called(header: &[String], known: [&[&str]; 2]) -> Option<[usize; 2]> {
    let plain = |name: &String| simplified(neo4j_tag(name).unwrap_or(name));
    let find = |known: &[&str]| header.iter().position(|name| known.contains(&&*plain(name)));
    Some([find(known[0])?, find(known[1])?])
}

/// The columns that a header calls the source and the target.
pub fn ends(header: &[String]) -> Option<[usize; 2]> {
    let usual = ENDS.split(' ').filter_map(|pair| pair.split_once(','));
    let (sources, targets): (Vec<_>, Vec<_>) = usual.clone().unzip();
    let matching = |(source, target)| called(header, [&[source], &[target]]);
    let lesser = || LESSER_ENDS.into_iter().find_map(|pair| matching(pair.into()));
    let mixed = || called(header, [&sources, &targets]);
    usual.into_iter().find_map(matching).or_else(mixed).or_else(lesser)
}

/// Whether the names of the `ends` say that ids are names, even if they look like numbers.
pub fn promises_names(header: &[String], ends: [usize; 2]) -> bool {
    ends.map(|end| header.get(end).map_or(String::new(), |name| simplified(name))) == LESSER_ENDS[0]
}

/// Whether a name means one end of an edge, even without its partner.
pub fn is_end(name: &str) -> bool {
    lists("source src from target dst dest to", &simplified(name))
}

fn has_word(name: &str, lists_of_words: &[&str]) -> bool {
    words(name).iter().any(|word| lists_of_words.iter().any(|list| lists(list, word)))
}

fn is_id(name: &str) -> bool {
    has_word(name, &["id key node vertex"])
}

/// Whether the first column may number the rows, as in `id,a,b` or `order_id,buyer_id,seller_id`.
pub fn opens_with_row_key(header: &[String], third: usize) -> bool {
    lists("id key no nr idx", &simplified(&header[0])) && !has_word(&header[1], &["parent"])
        || is_id(&header[0]) && is_id(&header[third])
}

pub fn is_weight(name: &str) -> bool {
    !is_id(name) && has_word(name, &[WEIGHTS])
}

/// Whether the column tells something about an edge, and so is none of its ends.
pub fn is_attribute(name: &str) -> bool {
    !is_id(name) && has_word(name, &[WEIGHTS, NO_MEASURES, "time duration sign"])
}

/// Whether numbers under this name could be weights, unlike those under `key`, `osmid` or `year`.
pub fn may_measure(name: &str) -> bool {
    !is_id(name) && !simplified(name).ends_with("id") && !has_word(name, &[NO_MEASURES])
}

/// The side that a name speaks of, and its words without that one, or else without a counter like `1` or `a`.
fn side_and_stem(name: &str) -> (Option<usize>, Vec<String>) {
    let mut stem = words(name);
    let side_of = |word: &String| SIDES.iter().position(|side| lists(side, word));
    let sided = stem.iter().enumerate().find_map(|(at, word)| Some((at, side_of(word)?)));
    let counter = stem.iter().rposition(|word| word.len() == 1 || word.parse::<u64>().is_ok());
    sided.map(|(at, _)| at).or(counter).map(|at| stem.remove(at));
    (sided.map(|(_, side)| side), stem)
}

/// Whether two names differ only in a counter or a side.
pub fn have_one_stem(a: &str, b: &str) -> bool {
    side_and_stem(a).1 == side_and_stem(b).1
}

/// Whether the first names only count their columns, like `V1,V2,V3`, or are absent or a title.
pub fn only_count(header: &[String]) -> bool {
    let counts = |name: &String| side_and_stem(name).0.is_none() && have_one_stem(name, &header[0]);
    header.iter().take(3).all(counts) || header[1..].iter().all(String::is_empty)
}

/// Whether a row is like `gene1,gene2`, `sender,receiver` or `user_id,film_id`, and so is a header.
pub fn look_like_columns(a: &str, b: &str) -> bool {
    // `CDK1,CDK2` are genes.
    let is_counted = a.len() > 3 && a.contains(char::is_lowercase) && a.ends_with(['1', 'a', 'A']);
    let twins = twins(&[a.into(), b.into()], &[0, 1]);
    [a, b].iter().all(|name| is_id(name) && !name.contains(char::is_numeric))
        || twins.iter().any(|twins| twins.is_telling || is_counted)
}

/// Whether two names speak of things of one kind, as `user_id` and `friend_id` do.
pub fn are_related(a: &str, b: &str) -> bool {
    let is_role = |name| has_word(name, &[ROLES, SIDES[0], SIDES[1]]);
    have_one_stem(a, b) || is_role(a) || is_role(b) || ends(&[a.into(), b.into()]).is_some()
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
    let named = columns.iter().filter(|&&at| header.get(at).is_some_and(|name| !name.is_empty()));
    let roles = Vec::from_iter(named.map(|&at| (at, side_and_stem(&header[at]))));
    let pair = |(a, (side, stem)): &(usize, (Option<usize>, Vec<String>))| {
        let is_alike =
            |role: &&(_, (Option<_>, _))| role.1.1 == *stem && role.1.0.is_some() == side.is_some();
        let [(first, _), (b, (other, _))] = Vec::from_iter(roles.iter().filter(is_alike))[..]
        else {
            return None;
        };
        // A bare `start` and `end` are as likely times. Fields differ on whether a head is a source.
        let is_span = lists("start end", &simplified(&header[*a]));
        let is_reversed = *other == Some(0) && !has_word(&header[*b], &["head parent"]);
        (first == a && (side.is_none() || side != other)).then(|| Twins {
            columns: if is_reversed { [*b, *a] } else { [*a, *b] },
            is_telling: side.is_some() && !is_span || is_id(&header[*a]),
        })
    };
    roles.iter().filter_map(pair).collect()
}

/// The columns that a caller has asked for: the source, the target and maybe the weight.
pub struct Chosen(Vec<String>);

impl Chosen {
    /// Those of `--columns`, if it is given.
    pub fn of(options: &ReadOptions) -> Result<Option<Self>> {
        let Some(text) = &options.columns else { return Ok(None) };
        let word = |cell| String::from_utf8_lossy(&fields::unquote(cell)).into_owned();
        let words: Vec<_> = Dialect::COMMA.split(text.as_bytes()).map(word).collect();
        ensure!(
            (2..=3).contains(&words.len())
                && words.iter().all(|word| !word.is_empty() && word.parse() != Ok(0usize)),
            Argument,
            "--columns takes a source, a target and maybe a weight, by name or by number from 1, not '{text}'"
        );
        Ok(Some(Self(words)))
    }

    pub fn words(&self) -> &[String] {
        &self.0
    }

    /// The source and the target, unless any column is given by name.
    pub fn numbers(&self) -> Option<[usize; 2]> {
        let number = |word: &String| word.parse::<usize>().ok().map(|number| number - 1);
        self.0.iter().map(number).collect::<Option<Vec<_>>>().map(|all| [all[0], all[1]])
    }

    /// The source and the target in a table of this `width`, and any weight.
    pub fn locate(
        &self,
        header: &[String],
        width: usize,
    ) -> Result<([usize; 2], Option<usize>), Doubt> {
        let remedy = "give --columns such names or numbers, or see --header and --delimiter";
        let find =
            |word: &String| locate(word, header, width).map_err(|cause| Doubt::new(cause, remedy));
        match self.0.iter().map(find).collect::<Result<Vec<_>, _>>()?[..] {
            [source, target, ref weight @ ..] if source != target => {
                Ok(([source, target], weight.first().copied()))
            }
            _ => Err(Doubt::new("the source and the target are the same column", remedy)),
        }
    }
}

/// The column that a caller means by a name, or by a number from 1, in a table of this `width`.
fn locate(word: &str, header: &[String], width: usize) -> Result<usize, String> {
    let is_called = |&at: &usize| header[at].to_lowercase() == word.to_lowercase();
    let called: Vec<_> = (0..header.len()).filter(is_called).collect();
    match (word.parse::<usize>(), &called[..]) {
        (Ok(number), _) if (1..=width).contains(&number) => Ok(number - 1),
        (Ok(number), _) => Err(format!("there is no column {number}")),
        (_, &[only]) => Ok(only),
        (_, []) => Err(format!("no column is named '{word}'")),
        _ => Err(format!("several columns are named '{word}'")),
    }
}

/// The column of the edge labels, which is neither of the `ends`.
pub fn locate_labels(
    word: &str,
    header: &[String],
    width: usize,
    ends: [usize; 2],
) -> Result<usize, Doubt> {
    let (cause, remedy) = match locate(word, header, width) {
        Ok(column) if !ends.contains(&column) => return Ok(column),
        Ok(end) => (
            format!("column {} is taken for an end of the edges", end + 1),
            "choose those with --columns",
        ),
        Err(cause) => (cause, "give it such a name or number"),
    };
    Err(Doubt::new(format!("--edge-labels: {cause}"), remedy))
}
