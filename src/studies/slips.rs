//! Slips in a cohort sheet that several studies look for, and the one error that lists all that were found.

use std::collections::BTreeMap;

use super::sheet;
use crate::document::words;
use crate::input::Member;
use crate::readers::files::quoted;
use crate::{Error, Result};

pub(super) fn refuse_any(problems: &[String]) -> Result<()> {
    match problems {
        [] => Ok(()),
        [only] => Err(Error::Data(only.clone())),
        all => Err(Error::Data(format!("there are {} problems:\n  {}", all.len(), all.join("\n  ")))),
    }
}

/// `B01` and `b01` would count as two infants, and could stand on both sides of a fold.
pub(super) fn subjects_spelt_twice(members: &[Member]) -> Vec<String> {
    let named = members.iter().filter(|member| sheet::label(member, "subject").is_some());
    let found = spelt_twice(named.map(|member| member.subject.clone()), str::to_lowercase);
    found
        .into_iter()
        .map(|ways| format!("the subjects {ways} differ only in capitals; write each in one way"))
        .collect()
}

/// For each word that is typed in several ways, a list of them.
pub(super) fn spelt_twice(texts: impl Iterator<Item = String>, word: fn(&str) -> String) -> Vec<String> {
    let mut spellings: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for text in texts {
        let (ways, way) = (spellings.entry(word(&text)).or_default(), quoted(&text));
        if !ways.contains(&way) {
            ways.push(way);
        }
    }
    spellings.into_values().filter(|ways| ways.len() > 1).map(words::list).collect()
}
