//! Any HDF5 file as variables: each data set under its path, and each attribute under its owner's.

use std::collections::BTreeSet;

use hdf5_reader::Dataset;
use hdf5_reader::group::Group;

use super::attributes::{self, Attributes, printable};
use super::file::OpenFile;
use super::numbers;
use crate::Result;
use crate::readers::arrays::{Value, Variable};
use crate::readers::files::quoted;
use crate::readers::limits::{self, MAX_ARRAYS, MAX_CHANNELS, MAX_NESTING};
use crate::readers::samples::Calibration;
use crate::recording::Notes;

pub(super) fn variables(file: &OpenFile, root: &Group, notes: &mut Notes) -> Result<Vec<Variable>> {
    let mut walk = Walk { file, variables: Vec::new(), entered: BTreeSet::new(), count: 0, notes };
    walk.group(root, "", 0)?;
    Ok(walk.variables)
}

struct Walk<'a> {
    file: &'a OpenFile,
    variables: Vec<Variable>,
    /// The addresses of groups, since links may lead to one twice or in a circle.
    entered: BTreeSet<u64>,
    /// Groups, variables and rows of text.
    count: usize,
    notes: &'a mut Notes,
}

impl Walk<'_> {
    fn group(&mut self, group: &Group, scope: &str, depth: usize) -> Result<()> {
        limits::check_count(&self.file.path, depth, MAX_NESTING, "levels of nested groups")?;
        self.count(1)?;
        if !self.entered.insert(group.address()) {
            return Ok(());
        }
        self.add_attributes(scope, self.file.group_attributes(group)?)?;
        let (groups, sets) = match self.file.members(group) {
            Err(error) if depth > 0 => {
                self.notes.warn(format!("skipped the group {}: {}", quoted(scope), error.without_path()));
                return Ok(());
            }
            members => members?,
        };
        for set in &sets {
            self.set(set, format!("{scope}{}", printable(set.name())))?;
        }
        groups
            .iter()
            .try_for_each(|inner| self.group(inner, &format!("{scope}{}/", printable(inner.name())), depth + 1))
    }

    fn set(&mut self, set: &Dataset, name: String) -> Result<()> {
        self.count(1)?;
        let own = self.file.set_attributes(set)?;
        let calibration = calibration(&own);
        self.add_attributes(&format!("{name}/"), own)?;
        let fields = numbers::field_names(set);
        if fields.is_empty() {
            let is_short = set.num_elements().is_ok_and(|count| count <= MAX_CHANNELS as u64);
            let rows = is_short.then(|| self.file.call(|| set.read_strings()).ok()).flatten();
            let value =
                rows.map_or_else(|| Value::Unreadable("not plain numbers".to_owned()), |it| attributes::texts(&it));
            return self.add(name, value);
        }
        for (index, field) in fields.into_iter().enumerate() {
            let Some(value) = numbers::value(numbers::matrix(self.file, set, index, calibration)) else { continue };
            self.add(if field.is_empty() { name.clone() } else { format!("{name}/{}", printable(field)) }, value)?;
        }
        Ok(())
    }

    fn add_attributes(&mut self, scope: &str, attributes: Attributes) -> Result<()> {
        for (name, value) in &attributes.0 {
            self.add(format!("{scope}{name}"), attributes.number(name).map_or_else(|| value.clone(), Value::Scalar))?;
        }
        Ok(())
    }

    fn add(&mut self, name: String, value: Value) -> Result<()> {
        self.count(if let Value::Text(rows) = &value { rows.len() } else { 1 })?;
        self.variables.push(Variable { name, value });
        Ok(())
    }

    fn count(&mut self, more: usize) -> Result<()> {
        self.count += more;
        limits::check_count(&self.file.path, self.count, 2 * MAX_ARRAYS, "groups, data sets and attributes or more")
    }
}

/// The attributes by which NetCDF and its followers pack numbers and mark missing ones.
fn calibration(attributes: &Attributes) -> Calibration {
    let scale = attributes.number("scale_factor").unwrap_or(1.0);
    let invalid = attributes.number("_FillValue").or_else(|| attributes.number("missing_value"));
    let baseline = -attributes.number("add_offset").unwrap_or(0.0) / scale;
    Calibration { baseline, gain: 1.0 / scale, invalid: invalid.unwrap_or(f64::NAN) }
}
