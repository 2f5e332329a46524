//! A table of whole years has cells before the calendar starts and after it ends. Where those hold 0, nothing is lost.

use crate::input::number::parse_number;
use crate::input::rows::Row;

pub(super) fn is_all_zeros(row: &Row) -> bool {
    row.values.iter().flatten().all(|node| node.as_text().and_then(parse_number) == Some(0.0))
}

/// The row still declares its names.
pub(super) fn keep_only_names(row: &mut Row) {
    row.time = [None, None, None];
    row.values.fill(None);
}
