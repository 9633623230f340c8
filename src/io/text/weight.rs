//! What a field may hold if it is a weight.

use super::fields::{self, quote};
use crate::graph::vertex_weights::MAX_VERTEX_WEIGHT;

/// The weights that a reader takes: finite numbers, and maybe only those from 0 up.
#[derive(Clone, Copy)]
pub struct WeightRule {
    pub allows_negative: bool,
}

impl WeightRule {
    /// A number with a decimal point or a decimal comma.
    pub fn parse(self, field: Option<&[u8]>) -> Result<f64, String> {
        let field = field.filter(|field| !field.is_empty()).ok_or("the weight is missing")?;
        let text = str::from_utf8(field).unwrap_or_default();
        let number = text.parse().or_else(|_| text.replace(',', ".").parse());
        let weight = number.map_err(|_| format!("the weight {} is not a number", quote(field)))?;
        self.fault(weight)
            .map_or(Ok(weight), |fault| Err(format!("the weight {} {fault}", quote(field))))
    }

    /// Refuses a weight that a binary file holds.
    #[inline]
    pub fn check(self, weight: f64) -> Result<f64, String> {
        self.fault(weight).map_or(Ok(weight), |fault| Err(format!("the weight {weight:?} {fault}")))
    }

    #[inline]
    pub fn fault(self, weight: f64) -> Option<&'static str> {
        match weight.is_finite() {
            false => Some("is not a finite number"),
            true if weight < 0.0 && !self.allows_negative => {
                Some("is negative, which this kernel cannot take")
            }
            true => None,
        }
    }
}

/// The plain spelling of a vertex's weight, which is a whole number.
pub fn of_vertex(field: &[u8]) -> Result<String, String> {
    match fields::id(field.trim_ascii()) {
        Ok(weight @ ..=MAX_VERTEX_WEIGHT) => Ok(weight.to_string()),
        Ok(weight) => Err(format!("the vertex weight {weight} is above {MAX_VERTEX_WEIGHT}")),
        Err(cause) => Err(format!("the vertex weight {cause}")),
    }
}
