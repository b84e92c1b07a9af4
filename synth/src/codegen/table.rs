//! The `table` form: packed nodes, and a short loop that walks them.

use super::ControlLaw;
use super::c_files::{Body, Bytes};
use super::c_text::{Prefix, fill};
use super::diagram::{Edge, Target};
use super::outputs::bits_for;
use super::packing::{Group, Packing};

/// avr-gcc allows no larger object. That also keeps the table within the 64 KB that `lpm` reaches.
const AVR_MAX_BYTES: usize = 32_767;

pub(super) struct Table<'a> {
    law: &'a ControlLaw<'a>,
    packing: Packing,
    /// The bytes that a group's header gives to the tested bit, the two widths and the count.
    header: [usize; 3],
    /// The bytes that are read to get at one field.
    window: usize,
}

impl<'a> Table<'a> {
    pub fn new(law: &'a ControlLaw<'a>) -> Self {
        let packing = Packing::new(&law.diagram, law.order.0.len());
        let greatest =
            |of: &dyn Fn(&Group) -> u32| packing.groups.iter().map(of).max().unwrap_or(0);
        let bytes_for = |number| bits_for(number).div_ceil(8).max(1) as usize;
        let widest = greatest(&|group| group.widths[0].max(group.widths[1]));
        let header = [
            bytes_for(greatest(&|group| test(law, group))),
            if widest < 16 { 1 } else { 2 },
            bytes_for(greatest(&|group| group.fields.len() as u32)),
        ];
        Self { law, packing, header, window: if widest <= 9 { 2 } else { 4 } }
    }

    fn len(&self) -> usize {
        let header: usize = self.header.iter().sum();
        let groups = self.packing.groups.iter().map(|group| header + group.bits().div_ceil(8));
        groups.sum::<usize>() + self.padding()
    }

    /// Zeros at the end, so that reading the last field stays within the table.
    fn padding(&self) -> usize {
        let Some(last) = self.packing.groups.last() else { return 0 };
        (last.bits() - last.widths[1] as usize) / 8 + self.window - last.bits().div_ceil(8)
    }

    /// Whether some number in the walk could overflow a 16-bit `unsigned`.
    fn needs_long_words(&self) -> bool {
        let greatest_field = self.packing.leaves as usize + self.law.diagram.nodes().len();
        greatest_field >= 1 << 15
            || self.law.outputs.bits() > 15
            || self.header[0] > 2
            || self.packing.groups.iter().any(|group| group.bits() + 7 >= 1 << 16)
    }

    /// The flash that the table and the walk take.
    pub fn bytes(&self) -> Bytes {
        if self.packing.groups.is_empty() {
            return Bytes::default();
        }
        let longer_header = self.header.iter().sum::<usize>() - 3;
        Bytes::same(self.len())
            + Bytes::new(170, 134, 324)
            + Bytes::new(2, 2, 12) * longer_header
            + Bytes::new(0, 0, 50) * usize::from(self.window == 4)
            + Bytes::new(0, 0, 150) * usize::from(self.needs_long_words())
    }

    pub fn body(&self, prefix: &Prefix) -> Body {
        let value = |root: Edge| match root.target() {
            Target::Leaf(value) => format!("{value}u"),
            Target::Node(_) => format!("{prefix}ctrlWalk(x, {}u)", self.packing.field(root)),
        };
        Body {
            word: if self.needs_long_words() { "uint32_t" } else { "unsigned" },
            definitions: if self.packing.groups.is_empty() {
                String::new()
            } else {
                self.definitions(prefix)
            },
            region: value(self.law.region),
            law: value(self.law.law),
        }
    }

    fn definitions(&self, prefix: &Prefix) -> String {
        let [test, widths, count] = self.header;
        let word = format!("{prefix}ctrlWord");
        let header = |start, bytes| little_endian(prefix, &word, "group", start, bytes);
        let window_type = if self.window == 2 { &word } else { "uint32_t" };
        let refusal = include_str!("templates/avr_table_limit.c");
        fill(
            include_str!("templates/table.c"),
            &[
                ("P", prefix.as_str()),
                ("AVR_LIMIT", if self.len() > AVR_MAX_BYTES { refusal } else { "" }),
                ("ROWS", &self.rows()),
                ("LEAVES", &self.packing.leaves.to_string()),
                ("TEST", &header(0, test)),
                ("WIDTHS", &header(test, widths)),
                ("WIDTH_BITS", &(4 * widths).to_string()),
                ("WIDTH_MASK", &((1 << (4 * widths)) - 1).to_string()),
                ("COUNT", &header(test + widths, count)),
                ("HEADER", &(test + widths + count).to_string()),
                ("WINDOW_TYPE", window_type),
                ("WINDOW", &little_endian(prefix, window_type, "start", 0, self.window)),
            ],
        )
    }

    fn rows(&self) -> String {
        let mut rows = Vec::new();
        for group in &self.packing.groups {
            let ([low, high], count) = (group.widths, group.fields.len() as u32);
            let bit = self.law.order.0[group.level];
            let numbers = [test(self.law, group), low | high << (4 * self.header[1]), count];
            let header = numbers.iter().zip(self.header);
            let header: Vec<_> = header
                .flat_map(|(number, bytes)| number.to_le_bytes().into_iter().take(bytes))
                .collect();
            rows.push(format!(
                "{} /* x[{}] bit {}: {count} x ({low} + {high}) bits */",
                row(&header),
                bit.state,
                bit.place
            ));
            rows.extend(group.bytes().chunks(16).map(row));
        }
        rows.extend(vec![0; self.padding()].chunks(16).map(row));
        rows.join("\n")
    }
}

/// The bit that a group tests, as its header states it.
fn test(law: &ControlLaw, group: &Group) -> u32 {
    let bit = law.order.0[group.level];
    (bit.state as u32) << 4 | bit.place
}

fn row(bytes: &[u8]) -> String {
    bytes.iter().fold("   ".to_owned(), |row, byte| row + &format!(" 0x{byte:02x},"))
}

/// A C expression for the number in some bytes of the table. Compilers make one load of it where they may.
fn little_endian(
    prefix: &Prefix,
    of_type: &str,
    pointer: &str,
    start: usize,
    bytes: usize,
) -> String {
    let byte = |place: usize| {
        let offset =
            if start + place == 0 { String::new() } else { format!(" + {}", start + place) };
        let shift = if place == 0 { String::new() } else { format!(" << {}", 8 * place) };
        format!("({of_type}){prefix}ctrlByte({pointer}{offset}){shift}")
    };
    (0..bytes).map(byte).collect::<Vec<_>>().join("\n                | ")
}
