//! Public facility-location benchmarks as models of one period, whose gain is minus their cost.

use std::fmt::Write;
use std::path::Path;

use super::findings::Reading;
use super::model_file::stem_of;
use super::text_file::read_text;
use crate::error::{Place, Result};
use crate::model::schema::Range;
use crate::text::significant;
use crate::yaml_text::yaml_text;

/// A file of OR-Library's capacitated warehouse location problems, as the text of a model.
///
/// `capacity` takes the place of every warehouse's capacity. The files that have the word `capacity` there need it.
///
/// # Errors
/// Where the file cannot be read, or is not in that layout.
pub fn import_orlib(path: impl AsRef<Path>, capacity: Option<f64>) -> Result<String> {
    let path = path.as_ref();
    if capacity.is_some_and(|capacity| !Range::Amount.holds(capacity)) {
        return Err(Place::whole("--capacity").says(format!("expected {}", Range::Amount.expected())).into());
    }
    let text = read_text(path)?.text;
    let mut words = Words::of(&text, path);
    let centres = words.count("the number of warehouses")?;
    let customers = words.count("the number of customers")?;
    let mut model = Text::new(path);
    model.table("dcs");
    for w in 1..=centres {
        let throughput = words.capacity(capacity)?;
        let fixed = words.number("a warehouse's fixed cost")?;
        model.centre(w, throughput, fixed);
    }
    model.table("outsourcing");
    model.row(format_args!("price: 0"));
    let mut demands = Vec::new();
    model.table("deliveries");
    for c in 1..=customers {
        let demand = words.number("a customer's demand")?;
        for w in 1..=centres {
            // The file gives the cost of the customer's whole demand.
            let whole = words.number("a delivery cost")?;
            let cost = if demand > 0.0 { significant(whole / demand, 15) } else { 0.0 };
            if !Range::Amount.holds(cost) {
                return Err(words
                    .place
                    .says(format!("a unit would cost {cost:e}; expected {}", Range::Amount.expected()))
                    .into());
            }
            model.row(format_args!("dc: w{w}, customer: c{c}, cost: {cost}"));
        }
        demands.push(demand);
    }
    words.finish()?;
    Ok(model.with_demand(&demands))
}

/// A two-stage capacitated facility location file (Fernandes and others, 2014), as the text of a model.
///
/// # Errors
/// Where the file cannot be read, or is not in that layout.
pub fn import_two_stage(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let text = read_text(path)?.text;
    let mut words = Words::of(&text, path);
    let plants = words.count("the number of plants")?;
    let centres = words.count("the number of depots")?;
    let customers = words.count("the number of customers")?;
    let demands: Vec<f64> = (0..customers).map(|_| words.number("a customer's demand")).collect::<Reading<_>>()?;
    let mut model = Text::new(path);
    model.table("supply");
    model.row(format_args!("supplier: source, price: 0"));
    model.table("plants");
    for f in 1..=plants {
        let capacity = words.number("a plant's capacity")?;
        let fixed = words.number("a plant's fixed cost")?;
        model.row(format_args!("plant: f{f}, capacity: {capacity}, investment: 0, fixed_cost: {fixed}"));
    }
    model.table("transfers");
    for (f, w) in pairs(plants, centres) {
        model.row(format_args!("plant: f{f}, dc: w{w}, cost: {}", words.number("a transfer cost")?));
    }
    model.table("dcs");
    for w in 1..=centres {
        let throughput = words.number("a depot's capacity")?;
        let fixed = words.number("a depot's fixed cost")?;
        model.centre(w, throughput, fixed);
    }
    model.table("deliveries");
    for (w, c) in pairs(centres, customers) {
        model.row(format_args!("dc: w{w}, customer: c{c}, cost: {}", words.number("a delivery cost")?));
    }
    words.finish()?;
    Ok(model.with_demand(&demands))
}

fn pairs(rows: usize, columns: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..=rows).flat_map(move |row| (1..=columns).map(move |column| (row, column)))
}

struct Text(String);

impl Text {
    fn new(path: &Path) -> Self {
        Self(format!("format: 1\nname: {}\nproducts:\n  - {{product: goods}}\n", yaml_text(&stem_of(path))))
    }

    fn table(&mut self, name: &str) {
        let _ = writeln!(self.0, "{name}:");
    }

    fn row(&mut self, cells: std::fmt::Arguments<'_>) {
        let _ = writeln!(self.0, "  - {{{cells}}}");
    }

    fn centre(&mut self, w: usize, throughput: f64, fixed: f64) {
        self.row(format_args!("dc: w{w}, storage: 0, throughput: {throughput}, investment: 0, fixed_cost: {fixed}"));
    }

    fn with_demand(mut self, demands: &[f64]) -> String {
        self.table("demand");
        for (c, demand) in (1..).zip(demands) {
            self.row(format_args!("customer: c{c}, quantity: {demand}"));
        }
        self.0
    }
}

/// The words of a file, and the line of the last one taken.
struct Words<'a> {
    words: Box<dyn Iterator<Item = (u32, &'a str)> + 'a>,
    place: Place,
}

impl<'a> Words<'a> {
    fn of(text: &'a str, path: &Path) -> Self {
        let words =
            (1..).zip(text.lines()).flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)));
        Self { words: Box::new(words), place: Place::whole(&path.to_string_lossy()) }
    }

    fn next(&mut self, what: &str) -> Reading<&'a str> {
        let (line, word) =
            self.words.next().ok_or_else(|| self.place.says(format!("the file ends here; expected {what}")))?;
        self.place.line = line;
        Ok(word)
    }

    fn parsed(&self, word: &str, what: &str, range: Range) -> Reading<f64> {
        let value = word.parse().ok().filter(|&value| range.holds(value));
        value.ok_or_else(|| self.place.says(format!("found `{word}`; expected {what}, {}", range.expected())))
    }

    fn number(&mut self, what: &str) -> Reading<f64> {
        let word = self.next(what)?;
        self.parsed(word, what, Range::Amount)
    }

    fn count(&mut self, what: &str) -> Reading<usize> {
        let word = self.next(what)?;
        match self.parsed(word, what, Range::Count)? as usize {
            0 => Err(self.place.says(format!("{what} is 0; expected 1 or more"))),
            count => Ok(count),
        }
    }

    fn capacity(&mut self, given: Option<f64>) -> Reading<f64> {
        let what = "a warehouse's capacity";
        match self.next(what)? {
            "capacity" => given.ok_or_else(|| {
                self.place.says("the file leaves the capacity open").with_help("give it with `--capacity N`")
            }),
            word => self.parsed(word, what, Range::Amount).map(|own| given.unwrap_or(own)),
        }
    }

    fn finish(mut self) -> Reading<()> {
        let Some((line, word)) = self.words.next() else { return Ok(()) };
        let error =
            self.place.at_line(line).says(format!("found `{word}` after the last number that the sizes call for"));
        Err(error.with_help("check the sizes on the first line, and that the file is of the kind named"))
    }
}
