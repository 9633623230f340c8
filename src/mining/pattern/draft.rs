//! A pattern being put together from text, with the checks that every way to write one shares.

use super::Pattern;
use super::link::{ANY, Fact, Way};
use super::template::{self, MAX_VERTICES, Template, below};
use crate::io::text::fields;
use crate::util::bits::ones_of;

pub type Outcome<T = ()> = Result<T, String>;

pub fn too_large() -> String {
    format!("the pattern is too large: the limit is {MAX_VERTICES} vertices")
}

#[derive(Default)]
pub struct Draft {
    template: Template,
    labels: Vec<String>,
    edge_labels: Vec<String>,
    /// The number by which the text calls vertex 0.
    base: usize,
    /// The piece of text that is being read, as messages name it.
    origin: String,
    /// The one that brought in each vertex.
    origins: Vec<Option<String>>,
    /// The arcs that are ruled out, with theirs.
    anti_arcs: Vec<(usize, usize, String)>,
}

/// The position of a label in `names`, which may be a new one.
fn intern(names: &mut Vec<String>, text: &[u8]) -> Outcome<u32> {
    let label = fields::label(text)?;
    let known = names.iter().position(|name| *name == label);
    names.extend(known.is_none().then_some(label));
    Ok(known.unwrap_or(names.len() - 1) as u32)
}

impl Draft {
    pub fn new(base: usize) -> Self {
        Self { base, ..Self::default() }
    }

    /// Runs `add` for a piece of text, which any fault is then blamed on.
    pub fn reading(&mut self, origin: String, add: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.origin = origin;
        add(self).map_err(|cause| format!("{}: {cause}", self.origin))
    }

    pub fn vertex(&mut self, word: &str) -> Outcome<usize> {
        let (word, base) = (word.trim(), self.base);
        if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(format!("{} is not a vertex number", fields::quote(word.as_bytes())));
        }
        let vertex = word.parse().unwrap_or(usize::MAX).checked_sub(base);
        let vertex = vertex.ok_or_else(|| format!("vertices are numbered from {base}"))?;
        if vertex >= MAX_VERTICES {
            return Err(format!("{}, {base} to {}", too_large(), base + MAX_VERTICES - 1));
        }
        self.template.grow_to(vertex + 1);
        self.origins.resize(self.template.size(), None);
        self.origins[vertex].get_or_insert_with(|| self.origin.clone());
        Ok(vertex)
    }

    pub fn join(&mut self, u: usize, v: usize, anti: bool) -> Outcome {
        let Template { edges, anti: anti_edges, .. } = &mut self.template;
        let (rows, opposite) = if anti { (anti_edges, edges) } else { (edges, anti_edges) };
        if u == v {
            return Err("it joins a vertex to itself".into());
        } else if opposite[u] >> v & 1 == 1 {
            return Err("the pair is both an edge and an anti-edge".into());
        }
        template::join(rows, u, v);
        Ok(())
    }

    /// Adds an edge that runs this `way` from `u`, and has any `label`.
    pub fn link(&mut self, u: usize, v: usize, way: Way, label: Option<&[u8]>) -> Outcome {
        self.join(u, v, false)?;
        let label = label.map_or(Ok(ANY), |text| intern(&mut self.edge_labels, text))?;
        self.template.set_link(u, v, self.template.link(u, v).and(Fact { way, label }));
        Ok(())
    }

    pub fn rule_out_arc(&mut self, from: usize, to: usize) {
        self.anti_arcs.push((from, to, self.origin.clone()));
    }

    pub fn label(&mut self, vertex: usize, text: &[u8]) -> Outcome {
        let label = intern(&mut self.labels, text)?;
        match std::mem::replace(&mut self.template.labels[vertex], label) {
            old if old == ANY || old == label => Ok(()),
            _ => Err("the vertex already has another label".into()),
        }
    }

    pub fn finish(mut self) -> Outcome<Pattern> {
        for (from, to, origin) in &self.anti_arcs {
            let link = self.template.link(*from, *to).induced();
            if link.forbidden() != Some(Way::Out) {
                return Err(format!("{origin}: it needs the arc {to}>{from}, and not {from}>{to}"));
            }
            self.template.set_link(*from, *to, link);
        }
        let (template, real) = (&self.template, self.template.real());
        let blame = |v: usize, cause: &str| {
            let origin = self.origins[v..].iter().flatten().next().expect("a vertex has one");
            Err(format!("{origin}: {}", cause.replace("{}", &(v + self.base).to_string())))
        };
        if template.size() == 0 {
            return Err("the pattern is empty".into());
        }
        if self.origins[0].is_none() {
            return blame(0, "the pattern has no vertex {}: number its vertices starting at {}");
        }
        for v in ones_of(below(template.size()) & !template.reached()) {
            if real >> v & 1 == 1 {
                return blame(v, "the pattern is not connected: no edges lead to vertex {}");
            } else if template.anti[v] == 0 {
                return blame(v, "the pattern is not connected: vertex {} has no edge");
            } else if template.anti[v] & !real != 0 {
                return blame(v, "the pattern is not connected: anti-vertex {} is tied to another");
            }
        }
        Ok(Pattern::new(template, &self.labels, &self.edge_labels))
    }
}
