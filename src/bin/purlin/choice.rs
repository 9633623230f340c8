//! Parses an option whose words stand for the variants of one of the library's enums.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Command, Error};

/// Each word, and what it stands for.
#[derive(Clone)]
pub struct Choice<T: 'static>(pub &'static [(&'static str, T)]);

impl<T: Copy + Send + Sync> TypedValueParser for Choice<T> {
    type Value = T;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, given: &OsStr) -> Result<T, Error> {
        let words = PossibleValuesParser::new(self.0.iter().map(|entry| entry.0));
        let word = words.parse(command, arg, given.to_string_lossy().into_owned().into())?;
        Ok(self.0.iter().find(|entry| entry.0 == word).expect("clap has checked the word").1)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(|entry| entry.0.into())))
    }
}
