//! Patterns as names and terms.

use std::fmt;
use std::str::FromStr;

use super::draft::{Draft, Outcome, too_large};
use super::link::{ANY, Fact, Way};
use super::shape::{MAX_SIZE, pairs};
use super::template::{MAX_VERTICES, Template};
use super::{Form, Pattern, star};
use crate::error::{Error, Result, error};
use crate::io::text::fields;

/// The pattern of this name, if the text is one.
fn named(text: &str) -> Option<Outcome<Form>> {
    let (size, family) = match text {
        "triangle" => ("3", "clique"),
        "diamond" | "house" => ("", text),
        _ => text.split_once('-')?,
    };
    let least = match family {
        "clique" | "star" | "path" => 2,
        "cycle" => 3,
        "diamond" | "house" if size.is_empty() => 0,
        _ => return None,
    };
    let size = match size.parse::<u32>() {
        _ if least == 0 => 0,
        Ok(size) if size >= least => size as usize,
        _ => return Some(Err(format!("K must be a number of vertices, at least {least}"))),
    };
    let path = || (1..size).map(|v| (v - 1, v));
    Some(Ok(Form::Drawn(match family {
        "clique" if size > MAX_SIZE => return Some(Ok(Form::Clique(size))),
        "star" if size > MAX_SIZE => return Some(Ok(Form::Star { size, induced: false })),
        _ if size > MAX_VERTICES => return Some(Err(too_large())),
        "clique" => super::clique(size),
        "star" => star(size),
        "path" => Template::of(size, path()),
        "cycle" => Template::of(size, path().chain([(0, size - 1)])),
        "diamond" => Template::of(4, [(0, 1), (1, 2), (2, 3), (0, 3), (0, 2)]),
        _ => Template::of(5, [(0, 1), (1, 2), (2, 3), (0, 3), (0, 4), (1, 4)]),
    })))
}

fn add_term(draft: &mut Draft, term: &str) -> Outcome {
    let at = term.find(['-', '>', '~', '=']).ok_or(
        "expected u-v, u>v, u~v, u=label, or one of triangle, diamond, house, K-clique, K-cycle, \
         K-path and K-star",
    )?;
    let (u, sign, rest) = (draft.vertex(&term[..at])?, &term[at..=at], &term[at + 1..]);
    match (sign, rest.strip_prefix('>')) {
        ("=", _) => draft.label(u, &fields::unquote(rest.as_bytes())),
        ("~", Some(to)) => draft.vertex(to).map(|v| draft.rule_out_arc(u, v)),
        ("~", None) => draft.vertex(rest).and_then(|v| draft.join(u, v, true)),
        _ => {
            let (to, label) = rest.split_once(':').map_or((rest, None), |(v, l)| (v, Some(l)));
            let (v, label) =
                (draft.vertex(to)?, label.map(|text| fields::unquote(text.as_bytes())));
            draft.link(u, v, if sign == ">" { Way::Out } else { Way::Either }, label.as_deref())
        }
    }
}

fn parse(text: &str) -> Outcome<Pattern> {
    let origin = |term: &str| format!("the term {}", fields::quote(term.trim().as_bytes()));
    if let Some(form) = named(&text.trim().to_ascii_lowercase()) {
        return form.map(Pattern::unlabelled).map_err(|cause| format!("{}: {cause}", origin(text)));
    }
    let (mut draft, mut quoted) = (Draft::new(0), false);
    let divides = |letter: char| {
        quoted ^= letter == '"';
        letter == ',' && !quoted
    };
    for term in text.split(divides) {
        draft.reading(origin(term), |draft| add_term(draft, term))?;
    }
    draft.finish()
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse(text).map_err(|cause| error!(Argument, "{cause}"))
    }
}

fn write_label(out: &mut fmt::Formatter, sign: char, label: &str) -> fmt::Result {
    match label.contains([',', '"', ' ']) {
        true => write!(out, "{sign}\"{}\"", label.replace('"', "\"\"")),
        false => write!(out, "{sign}{label}"),
    }
}

/// The terms; a clique or star that was named with more than 12 vertices gives its name.
impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let template = match &self.form {
            Form::Drawn(template) => template,
            Form::Clique(size) => return write!(out, "{size}-clique"),
            Form::Star { size, .. } => return write!(out, "{size}-star"),
        };
        let mut comma = "";
        for (u, v) in pairs(&template.edges) {
            let link = template.links.get(&[u, v]);
            let plain = [Fact { way: Way::Either, label: ANY }];
            for need in link.map_or(&plain[..], |link| link.needs()) {
                out.write_str(std::mem::replace(&mut comma, ","))?;
                match need.way {
                    Way::Either => write!(out, "{u}-{v}"),
                    Way::Out => write!(out, "{u}>{v}"),
                    Way::In => write!(out, "{v}>{u}"),
                }?;
                if need.label != ANY {
                    write_label(out, ':', &self.edge_labels[need.label as usize])?;
                }
            }
            match link.and_then(|link| link.forbidden()) {
                Some(Way::Out) => write!(out, ",{u}~>{v}")?,
                Some(_) => write!(out, ",{v}~>{u}")?,
                None => {}
            }
        }
        pairs(&template.anti).try_for_each(|(u, v)| write!(out, ",{u}~{v}"))?;
        for (v, &label) in template.labels.iter().enumerate().filter(|(_, label)| **label != ANY) {
            write!(out, ",{v}")?;
            write_label(out, '=', &self.labels[label as usize])?;
        }
        Ok(())
    }
}
