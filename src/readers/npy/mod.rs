//! NumPy's `.npy`: one array, after a Python dictionary that gives its type, order and shape.

#[cfg(test)]
mod tests;

use super::arrays::{self, Dialect, Matrix, Value, Variable};
use super::beat_vectors::{Role, role_of};
use super::samples::{Bytes, Number, RawStore};
use super::{Evidence, FileStart, ReadRequest, files};
use crate::recording::{Notes, Recording};
use crate::{Error, Result};

const SIGNATURE: &[u8] = b"\x93NUMPY";
/// Only the header of a structured array can be longer.
const LONGEST_HEADER: u64 = 1 << 17;

pub(super) fn recognises(start: &FileStart) -> Option<Evidence> {
    match start.has_at(0, SIGNATURE) {
        true => Some(Evidence::Proof),
        false => (start.extension == "npy").then_some(Evidence::Extension),
    }
}

pub(super) fn read(request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
    let path = &request.path;
    let refuse = |problem: String| Error::input(path, problem);
    let header = Header::parse(&files::read_start(path, LONGEST_HEADER)?).map_err(refuse)?;
    let shape = Matrix::shape(&header.sizes).map_err(|reason| refuse(format!("the array has {reason}")))?;
    let expected = shape[0].saturating_mul(shape[1]);
    let found = header.number.count_in(files::open_regular(path)?.1.saturating_sub(header.len));
    if found < expected {
        return Err(refuse(format!("the NumPy file is truncated: expected {expected} numbers, found {found}")));
    } else if expected < 2 {
        return Err(refuse("the array is empty, or holds a single number".to_owned()));
    } else if found > expected {
        notes.warn(
            "the NumPy file continues after its array, as happens when several arrays are \
                 saved into one file; only the first is read",
        );
    }
    let store =
        RawStore { bytes: Bytes::in_file(path, header.len), number: header.number, big_endian: header.big_endian };
    let matrix = match header.is_fortran_order {
        true => Matrix::column_by_column(shape, store),
        false => Matrix::column_by_column([shape[1], shape[0]], store).transposed(),
    };
    let name = if matrix.channel_count() == 1 { vector_name(&files::stem(path)) } else { "the array".to_owned() };
    arrays::read(&[Variable { name, value: Value::Matrix(matrix) }], Dialect::Nameless, "NumPy", request, notes)
}

/// The last word of the file's name, where it says what the vector holds, as in `night_resp.npy` or `rr_ms.npy`.
fn vector_name(stem: &str) -> String {
    let parts: Vec<&str> = stem.rsplit(|char: char| !char.is_alphanumeric()).take(2).collect();
    let name = match parts[..] {
        [unit @ ("s" | "ms" | "samples"), name] => format!("{name}_{unit}"),
        _ => parts[0].to_owned(),
    };
    let is_telling = role_of(&name) != Role::Unknown || matches!(&*name.to_lowercase(), "spo2" | "sao2");
    if is_telling { name } else { "column 1".to_owned() }
}

struct Header {
    /// In bytes, with the signature.
    len: u64,
    number: Number,
    big_endian: bool,
    is_fortran_order: bool,
    sizes: Vec<u64>,
}

impl Header {
    fn parse(start: &[u8]) -> Result<Self, String> {
        let damaged = || "the NumPy file is damaged or truncated within its header".to_owned();
        let (text_len, text_at) = match *start.strip_prefix(SIGNATURE).ok_or("not a NumPy file: it has no signature")? {
            [1, _, low, high, ..] => (usize::from(u16::from_le_bytes([low, high])), 10),
            [2 | 3, _, a, b, c, d, ..] => (u32::from_le_bytes([a, b, c, d]) as usize, 12),
            [version @ (4..), ..] => return Err(format!("version {version} of the NumPy format is not supported")),
            _ => return Err(damaged()),
        };
        let text = files::decode_text(start[text_at..].get(..text_len).ok_or_else(damaged)?);
        let text = text.replace('"', "'").replace(' ', "");
        let value = |key: &str| text.split_once(&format!("'{key}':")).map(|(_, rest)| rest).ok_or_else(damaged);

        let kind = value("descr")?.strip_prefix('\'').and_then(|rest| rest.split('\'').next()).unwrap_or("records");
        let number = match kind.trim_start_matches(['<', '>', '|', '=']) {
            "i1" => Number::I8,
            "u1" | "b1" => Number::U8,
            "i2" => Number::I16,
            "u2" => Number::U16,
            "i4" => Number::I32,
            "u4" => Number::U32,
            "i8" => Number::I64,
            "u8" => Number::U64,
            "f4" => Number::F32,
            "f8" => Number::F64,
            _ => {
                let advice = "save plain numbers, as numpy.save(name, values.astype(float)) does";
                return Err(format!(
                    "the array has the type {}, which is not supported; {advice}",
                    files::quoted(kind)
                ));
            }
        };
        let is_fortran_order = match value("fortran_order")? {
            order if order.starts_with("True") => true,
            order if order.starts_with("False") => false,
            _ => return Err(damaged()),
        };
        let (sizes, _) = value("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')')).ok_or_else(damaged)?;
        // Python 2 ends a long integer with L.
        let sizes = sizes.split_terminator(',').map(|size| size.trim_end_matches('L').parse().map_err(|_| damaged()));
        let (len, big_endian) = ((text_at + text_len) as u64, kind.starts_with('>'));
        Ok(Self { len, number, big_endian, is_fortran_order, sizes: sizes.collect::<Result<_, _>>()? })
    }
}
