//! Names as text. A name is bytes, and one that is not UTF-8 is read as Latin-1.
//!
//! Invariant: different names of one ground program are different texts. If a name in Latin-1 would read as one in
//! UTF-8, all names of that program that are not UTF-8 get [escapes](escaped).

use rustc_hash::FxHashSet;

use crate::{Error, Program, Result};

/// The text of a name: itself if it is UTF-8, and else its reading as Latin-1.
pub fn name_as_text(name: &[u8]) -> String {
    String::from_utf8(name.to_vec()).unwrap_or_else(|_| encoding_rs::mem::decode_latin1(name).into_owned())
}

/// `name` with an escape such as `<E9>` for each byte that is not UTF-8, or `None` if it has no such byte. Unlike
/// `\xe9`, the escape is valid in a string of clingo's.
pub fn escaped(name: &[u8]) -> Option<Vec<u8>> {
    std::str::from_utf8(name).err()?;
    let mut text = String::new();
    for chunk in name.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|byte| format!("<{byte:02X}>")));
    }
    Some(text.into_bytes())
}

/// Establishes the invariant.
pub fn keep_names_apart(program: &mut Program) -> Result<()> {
    let names = || program.outputs().chain(program.hidden_outputs()).map(|output| output.name);
    let latin: FxHashSet<&[u8]> = names().filter(|name| std::str::from_utf8(name).is_err()).collect();
    if latin.is_empty() {
        return Ok(());
    }
    let mut taken: FxHashSet<Vec<u8>> = names().map(<[u8]>::to_vec).collect();
    if !latin.iter().any(|name| taken.contains(name_as_text(name).as_bytes())) {
        return Ok(());
    }
    if !latin.iter().filter_map(|name| escaped(name)).all(|name| taken.insert(name)) {
        return Err(Error::Unsupported(
            "a name occurs in Latin-1, in UTF-8 and with escapes such as `<E9>`, so these cannot be told apart; \
             save the program in one encoding"
                .into(),
        ));
    }
    program.rename_outputs(|output, _| escaped(output.name).or_else(|| Some(output.name.to_vec())));
    Ok(())
}
