//! What a field may hold if it is a weight.

use bytemuck::{Pod, Zeroable};

use super::fields::{self, quote};
use crate::graph::vertex_weights::MAX_VERTEX_WEIGHT;

/// The sign between a number's whole part and its fraction. The other sign may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decimal {
    /// `1,250.5`
    Point,
    /// `1.250,5`
    Comma,
}

/// The weights that a reader takes: finite numbers, and maybe only those from 0 up.
#[derive(Clone, Copy)]
pub struct WeightRule {
    pub allows_negative: bool,
    /// Without it, either sign is a decimal one.
    pub decimal: Option<Decimal>,
}

/// What the weights of a file show about its decimal sign. Each array has the point, then the comma.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Signs {
    /// The digits of the least weight like `1.250` or `1,250`, whose sign may group thousands.
    ambiguous: [u32; 2],
    /// 1 if the sign can only be a decimal one in some weight.
    is_decimal: [u32; 2],
}

const NO_WEIGHT: u32 = u32::MAX;

impl Default for Signs {
    fn default() -> Self {
        Self { ambiguous: [NO_WEIGHT; 2], is_decimal: [0; 2] }
    }
}

impl Signs {
    #[inline]
    pub fn see(&mut self, weight: &[u8]) {
        let weight = weight.strip_prefix(b"-").unwrap_or(weight);
        let Some(at) = weight.iter().position(|byte| matches!(byte, b'.' | b',')) else { return };
        let (sign, digits) =
            (usize::from(weight[at] == b','), weight[..at].iter().chain(&weight[at + 1..]));
        let may_group = weight.len() == at + 4 && (1..4).contains(&at) && weight[0] != b'0';
        if may_group && digits.clone().all(u8::is_ascii_digit) {
            let value = digits.fold(0, |value, digit| 10 * value + u32::from(digit - b'0'));
            self.ambiguous[sign] = self.ambiguous[sign].min(value);
        } else {
            self.is_decimal[sign] = 1;
        }
    }

    pub fn joined(self, other: Self) -> Self {
        Self {
            ambiguous: [0, 1].map(|sign| self.ambiguous[sign].min(other.ambiguous[sign])),
            is_decimal: [0, 1].map(|sign| self.is_decimal[sign] | other.is_decimal[sign]),
        }
    }

    /// A weight whose value the others leave in doubt, if these are all of a file's. Where semicolons
    /// divide the cells, that shows commas to be decimal.
    pub fn doubt(self, has_semicolons: bool) -> Option<String> {
        let [with_point, with_comma] =
            self.ambiguous.map(|digits| (digits != NO_WEIGHT).then_some(digits));
        let [has_points, has_commas] = self.is_decimal.map(|flag| flag == 1);
        let has_commas = has_commas || has_semicolons && with_comma.is_some();
        let spell =
            |digits: u32, sign: char| format!("{}{sign}{:03}", digits / 1000, digits % 1000);
        let comma =
            with_comma.filter(|_| has_points || !has_commas).map(|digits| spell(digits, ','));
        comma.or(with_point.filter(|_| has_commas).map(|digits| spell(digits, '.')))
    }
}

/// The number without the `sign` that groups its thousands, if it is placed as such a sign is.
fn ungrouped(number: &[u8], sign: u8) -> Option<String> {
    let mut groups = number.strip_prefix(b"-").unwrap_or(number).split(|&byte| byte == sign);
    let digits = |group: &[u8]| group.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let first = groups.next()?;
    let opens =
        matches!(first, [b'1'..=b'9', ..]) && first.len() < 4 && digits(first) == first.len();
    let is_grouped = !number.contains(&sign) || opens && groups.all(|group| digits(group) == 3);
    is_grouped.then(|| String::from_utf8_lossy(number).replace(char::from(sign), ""))
}

impl WeightRule {
    /// Any finite number.
    pub const ANY: Self = Self { allows_negative: true, decimal: None };

    /// The value of a number with a decimal point or a decimal comma.
    pub fn number(self, field: &[u8]) -> Option<f64> {
        let with_point = |text: &str| text.parse().or_else(|_| text.replace(',', ".").parse()).ok();
        match self.decimal {
            None => with_point(str::from_utf8(field).ok()?),
            Some(Decimal::Point) => ungrouped(field, b',')?.parse().ok(),
            Some(Decimal::Comma) => with_point(&ungrouped(field, b'.')?),
        }
    }

    /// Like [`number`](Self::number), with the cause in words if the field is no weight.
    pub fn parse(self, field: Option<&[u8]>) -> Result<f64, String> {
        let field = field.filter(|field| !field.is_empty()).ok_or("the weight is missing")?;
        let weight = self.number(field).ok_or_else(|| {
            let is_grouped =
                |decimal| Self { decimal: Some(decimal), ..self }.number(field).is_some();
            let hint = match self.decimal {
                None if is_grouped(Decimal::Point) => {
                    "; if commas group thousands, pass --decimal point"
                }
                None if is_grouped(Decimal::Comma) => {
                    "; if points group thousands, pass --decimal comma"
                }
                _ => "",
            };
            format!("the weight {} is not a number{hint}", quote(field))
        })?;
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
