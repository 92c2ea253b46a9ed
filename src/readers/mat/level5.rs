//! A level 5 file as a flat list of its arrays, each under the name that MATLAB would use to reach it.

use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use super::elements::{COMPRESSED, Elements, MATRIX, Source, Tag, Unpacked, name_of};
use crate::error::AtPath;
use crate::readers::arrays::{Matrix, Value, Variable};
use crate::readers::files;
use crate::readers::limits::{self, MAX_ARRAYS, MAX_CHANNELS, MAX_HEADER_BYTES, MAX_MAT_VARIABLE_BYTES, MAX_NESTING};
use crate::readers::samples::RawStore;
use crate::recording::Notes;
use crate::{Error, Result};

pub(super) const HEADER_LEN: u64 = 128;
const TAG_LEN: u64 = 8;
/// Longer text is no label.
const LONGEST_TEXT_BYTES: u64 = 4096;

// Array classes and flags.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const OBJECT: u32 = 3;
const CHAR: u32 = 4;
const DOUBLE: u32 = 6;
const UINT64: u32 = 15;
const OPAQUE: u32 = 17;
const COMPLEX: u32 = 0x800;

pub(super) fn read(path: &Path, big_endian: bool, notes: &mut Notes) -> Result<Vec<Variable>> {
    let (file, file_len) = files::open_regular(path)?;
    let mut file = BufReader::new(file);
    let (mut walk, mut unpacked, mut position) = (Walk::default(), Unpacked::default(), HEADER_LEN);
    while position + TAG_LEN <= file_len {
        file.seek(SeekFrom::Start(position)).at(path)?;
        let mut elements =
            Elements { path, source: Source::Plain(&mut file), big_endian, position, unpacked: &mut unpacked };
        let tag = elements.tag(file_len)?;
        position = elements.position + tag.len;
        if tag.kind == COMPRESSED {
            drop(elements);
            let source = Source::compressed(file.by_ref().take(tag.len));
            let mut elements = Elements { path, source, big_endian, position: 0, unpacked: &mut unpacked };
            let inner = elements.tag(u64::MAX)?;
            if inner.len > MAX_MAT_VARIABLE_BYTES {
                return Err(Error::input(path, format!("a variable of {} bytes, and the limit is 2 GB", inner.len)));
            }
            walk.variable(&mut elements, Tag { end: TAG_LEN + inner.len, ..inner }, notes)?;
        } else {
            walk.variable(&mut elements, tag, notes)?;
        }
    }
    if position < file_len {
        notes.warn(format!(
            "the MATLAB file may be truncated: its last {} bytes do not form a variable",
            file_len - position
        ));
    }
    Ok(walk.variables)
}

#[derive(Default)]
struct Walk {
    variables: Vec<Variable>,
    /// Those that were read in all, and in the variable at hand.
    arrays: usize,
    own_arrays: usize,
    /// The name of the variable at hand, and whether it has passed a limit.
    name: String,
    is_past_limit: bool,
    /// The memory that kept text takes.
    text_bytes: u64,
}

impl Walk {
    /// Reads a variable of the workspace. One that is past a limit costs only itself.
    fn variable(&mut self, elements: &mut Elements, tag: Tag, notes: &mut Notes) -> Result<()> {
        let kept = self.variables.len();
        (self.own_arrays, self.is_past_limit) = (0, false);
        match self.array(elements, tag, None, 0) {
            Err(error) if self.is_past_limit => {
                let (name, reason) = (std::mem::take(&mut self.name), error.without_path());
                notes.say(format!("the variable {} is left out: it has {reason}", files::quoted(&name)));
                self.variables.truncate(kept);
                self.variables.push(Variable { name, value: Value::Unreadable(reason) });
                Ok(())
            }
            outcome => outcome.and_then(|()| elements.finish()),
        }
    }

    fn check_count(&mut self, elements: &Elements, count: usize, limit: usize, things: &str) -> Result<()> {
        self.is_past_limit = count > limit;
        limits::check_count(elements.path, count, limit, things)
    }

    /// Reads the array that `tag` opens. One inside another has no name of its own, and is given `inherited`.
    fn array(&mut self, elements: &mut Elements, tag: Tag, inherited: Option<String>, depth: usize) -> Result<()> {
        (self.arrays, self.own_arrays) = (self.arrays + 1, self.own_arrays + 1);
        limits::check_count(elements.path, self.arrays, 10 * MAX_ARRAYS, "arrays or more")?;
        limits::check_count(elements.path, self.variables.len(), 2 * MAX_ARRAYS, "arrays or more")?;
        self.check_count(elements, self.own_arrays, MAX_ARRAYS, "arrays or more")?;
        self.check_count(elements, depth, MAX_NESTING, "levels of nested structs and cells")?;
        if tag.kind != MATRIX {
            return Err(elements.damaged(format!("expected an array, found data type {}", tag.kind)));
        }
        if tag.len == 0 {
            return Ok(());
        }
        let numbers = |elements: &mut Elements| elements.tag(tag.end).and_then(|tag| elements.small_numbers(tag));
        let flags = numbers(elements)?.first().map_or(0, |&flags| flags as u32);
        let class = flags & 0xff;
        let sizes: Vec<u64> =
            if class == OPAQUE { Vec::new() } else { numbers(elements)?.iter().map(|&size| size as u64).collect() };
        let own_name = name_of(&bytes(elements, tag)?);
        let name = inherited.unwrap_or(own_name);
        if depth == 0 {
            self.name.clone_from(&name);
        }
        let count = sizes.iter().fold(1u64, |count, &size| count.saturating_mul(size));

        let value = match class {
            // MATLAB keeps the workspace of its objects in a last variable with no name.
            _ if count == 0 || name.is_empty() => None,
            CELL => {
                for index in 1..=count {
                    let inner = elements.tag(tag.end)?;
                    self.array(elements, inner, Some(format!("{name}{{{index}}}")), depth + 1)?;
                }
                None
            }
            STRUCT | OBJECT => {
                if class == OBJECT {
                    bytes(elements, tag)?;
                }
                let width = numbers(elements)?.first().map_or(1, |&width| (width as usize).max(1));
                let names = bytes(elements, tag)?;
                self.check_count(elements, names.len() / width, MAX_CHANNELS, "fields in one struct")?;
                let fields: Vec<String> = names.chunks(width).map(name_of).collect();
                for index in (1..=count).take_while(|_| !fields.is_empty()) {
                    let owner = if count == 1 { name.clone() } else { format!("{name}({index})") };
                    for field in &fields {
                        let inner = elements.tag(tag.end)?;
                        self.array(elements, inner, Some(format!("{owner}.{field}")), depth + 1)?;
                    }
                }
                None
            }
            CHAR if self.text_bytes < MAX_HEADER_BYTES => {
                let rows = sizes.first().copied().unwrap_or(1);
                let text = text(elements, tag, rows)?;
                self.text_bytes += text.as_ref().map_or(0, |_| tag.len + rows * size_of::<String>() as u64);
                text
            }
            DOUBLE..=UINT64 if flags & COMPLEX == 0 => Some(numeric(elements, tag, &sizes, count)?),
            CHAR => None,
            _ => Some(Value::Unreadable("a table, an object, a sparse matrix or complex numbers".to_owned())),
        };
        self.variables.extend(value.map(|value| Variable { name, value }));
        elements.skip_to(tag.end)
    }
}

fn numeric(elements: &mut Elements, parent: Tag, sizes: &[u64], count: u64) -> Result<Value> {
    let tag = elements.tag(parent.end)?;
    let number = tag.number().filter(|number| number.count_in(tag.len) == count);
    let number =
        number.ok_or_else(|| elements.damaged(format!("an array of {count} numbers has {} bytes", tag.len)))?;
    Ok(match Matrix::shape(sizes) {
        Ok([1, 1]) => Value::Scalar(elements.small_numbers(tag)?[0]),
        Ok(shape) => {
            let store = RawStore { bytes: elements.keep(tag)?, number, big_endian: elements.big_endian };
            Value::Matrix(Matrix::column_by_column(shape, store))
        }
        Err(reason) => Value::Unreadable(reason),
    })
}

fn bytes(elements: &mut Elements, parent: Tag) -> Result<Vec<u8>> {
    elements.tag(parent.end).and_then(|tag| elements.small_bytes(tag))
}

fn text(elements: &mut Elements, parent: Tag, rows: u64) -> Result<Option<Value>> {
    const UTF8: u32 = 16;
    let tag = elements.tag(parent.end)?;
    if tag.len > LONGEST_TEXT_BYTES || rows > tag.len {
        return Ok(None);
    }
    let chars: Vec<char> = if tag.kind == UTF8 {
        files::decode_text(&elements.small_bytes(tag)?).chars().collect()
    } else {
        elements.small_numbers(tag)?.iter().map(|&code| char::from_u32(code as u32).unwrap_or('?')).collect()
    };
    let row = |row: usize| {
        chars.iter().skip(row).step_by(rows as usize).filter(|char| !char.is_control()).collect::<String>()
    };
    Ok(Some(Value::Text((0..rows as usize).map(|index| row(index).trim().to_owned()).collect())))
}
