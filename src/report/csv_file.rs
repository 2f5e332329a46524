//! A report's table as a CSV file.

use csv::{QuoteStyle, WriterBuilder};

use super::data_frame::{Column, DataFrame, Values};
use crate::text::guarded;

pub(super) fn csv_file(frame: &DataFrame) -> csv::Result<Vec<u8>> {
    // The writer's own quoting cannot tell empty text from a blank.
    let mut writer = WriterBuilder::new().quote_style(QuoteStyle::Never).from_writer(Vec::new());
    writer.write_record(frame.columns().iter().map(|column| quoted(&column.name)))?;
    let dictionaries: Vec<Vec<String>> = frame.columns().iter().map(quoted_dictionary).collect();
    let mut floats = zmij::Buffer::new();
    let mut integers = itoa::Buffer::new();
    for row in 0..frame.height() {
        for (column, dictionary) in frame.columns().iter().zip(&dictionaries) {
            let field = match &column.values {
                Values::Text(texts) => texts.code(row).map_or("", |code| &dictionary[code]),
                Values::Number(numbers) if numbers[row].is_nan() => "",
                Values::Number(numbers) => floats.format(numbers[row]),
                Values::Whole(numbers) => numbers[row].map_or("", |number| integers.format(number)),
                Values::Flag(flags) if flags[row] => "true",
                Values::Flag(_) => "false",
            };
            writer.write_field(field)?;
        }
        // An empty record ends the line.
        writer.write_record(None::<&str>)?;
    }
    let bytes = writer.into_inner().map_err(csv::IntoInnerError::into_error)?;
    Ok(marked_as_utf8(bytes))
}

/// Each distinct text of a column as it is written, so that it is escaped only once.
fn quoted_dictionary(column: &Column) -> Vec<String> {
    match &column.values {
        Values::Text(texts) => texts.dictionary().map(|text| quoted(&guarded(text))).collect(),
        Values::Number(_) | Values::Whole(_) | Values::Flag(_) => Vec::new(),
    }
}

fn quoted(text: &str) -> String {
    if text.is_empty() || text.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.to_owned()
    }
}

/// Excel reads a CSV file in the local code page unless it starts with a byte-order mark. Plain ASCII needs none, and
/// some programs would take it for part of the first column's name.
fn marked_as_utf8(mut bytes: Vec<u8>) -> Vec<u8> {
    if !bytes.is_ascii() {
        bytes.splice(..0, "\u{feff}".bytes());
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blanks_quotes_and_numbers_have_one_spelling() {
        let texts = [None, Some(""), Some("a \"b\", c"), Some("=A1")];
        let columns = [
            ("text", Values::Text(texts.into_iter().collect())),
            ("number", Values::Number(vec![f64::NAN, 2.0, 1e-7, 1.5e300])),
            ("whole", Values::Whole(vec![None, Some(-1), Some(0), Some(7)])),
            ("flag", Values::Flag(vec![true, false, true, false])),
        ];
        let columns = columns.map(|(name, values)| Column { name: name.into(), values });
        let bytes = csv_file(&DataFrame::new(4, columns.into()).unwrap()).unwrap();
        let lines = [
            "text,number,whole,flag\n",
            ",,,true\n",
            "\"\",2.0,-1,false\n",
            "\"a \"\"b\"\", c\",1e-7,0,true\n",
            "'=A1,1.5e+300,7,false\n",
        ];
        assert_eq!(String::from_utf8(bytes).unwrap(), lines.concat());
    }
}
