//! Tree decompositions in the `.td` format of the PACE challenge.

use std::collections::BTreeMap;
use std::io::Read;

use super::{Scanner, read_text};
use crate::Result;
use crate::decompose::Bags;

/// What a `.td` file holds.
pub(crate) struct TdFile {
    /// As the header states it.
    pub(crate) vertex_count: usize,
    pub(crate) bags: Bags,
}

pub(crate) fn read_td(input: impl Read) -> Result<TdFile> {
    let text = read_text(input)?;
    let mut scanner = Scanner::new(&text);
    scanner.skip_comments();
    scanner.keyword("s")?;
    scanner.keyword("td")?;
    let bag_count = scanner.size("the number of bags")? as i64;
    let largest = scanner.size("the size of the largest bag")?;
    let vertex_count = scanner.size("the number of vertices")?;

    let (mut listed, mut bags) = (BTreeMap::new(), Bags::default());
    let bag =
        |scanner: &mut Scanner<'_>| scanner.number(1..=bag_count, "a bag").map(|number| number as u32 - 1);
    loop {
        scanner.skip_comments();
        if scanner.at_end() {
            break;
        } else if !scanner.accept("b") {
            bags.edges.push((bag(&mut scanner)?, bag(&mut scanner)?));
            continue;
        }
        let (number, mut vertices) = (bag(&mut scanner)?, Vec::new());
        while !scanner.at_line_end() {
            vertices.push(scanner.number(1..=vertex_count as i64, "a vertex")? as u32 - 1);
        }
        if vertices.len() > largest {
            return Err(
                scanner.fault(format!("expected at most {largest} vertices in a bag, as the header says"))
            );
        } else if listed.insert(number, vertices).is_some() {
            return Err(scanner.fault(format!("expected bag {} only once", number + 1)));
        }
    }
    if listed.len() as i64 != bag_count {
        return Err(scanner.expected(format_args!("{bag_count} bags, not {}", listed.len())));
    }
    for vertices in listed.into_values() {
        bags.bags.push_set(vertices);
    }
    Ok(TdFile { vertex_count, bags })
}
