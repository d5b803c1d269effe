//! Compiled answer sets as a d-DNNF, for other tools.

use std::io::{BufWriter, Write};

use engines::circuit::Numbering;
use engines::theory::Lit;

use super::{AnswerSets, Feature, QuestionKind, present};
use crate::{Error, Options, Result};

impl AnswerSets {
    /// Writes the circuit to `circuit` as a smooth d-DNNF in the format of c2d, whose models are the answer sets. To
    /// `names` goes a line for each name: its literal, or `true` or `false`, a tab, and the name. The variables of a
    /// formula that was compiled as a [`Subject`](crate::Subject) keep their numbers.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] unless the compilation was [determining](crate::Selection::determining) or projected, and
    /// [`Error::Unsupported`] for a name with a line break. [`Error::Refused`] for a formula's factor and for a program's
    /// probabilities, which a d-DNNF has no place for.
    pub fn write_nnf(&self, circuit: impl Write, names: impl Write) -> Result<()> {
        let mut features = self.features();
        features.extend(present([
            (Feature::Probabilities, self.probabilities.is_some()),
            (Feature::Factor, self.weights.as_ref().is_some_and(|weights| weights.has_factor())),
        ]));
        QuestionKind::Export.admit(&features, &Options::default())?;
        if !self.compiled.is_determining {
            let why = "these answer sets were compiled without the hidden atoms that tell them apart, which a d-DNNF needs";
            return Err(Error::Options(format!("{why}; export it from the program")));
        } else if let Some(name) = self.names().find(|name| name.iter().any(|byte| b"\r\n".contains(byte))) {
            let name = String::from_utf8_lossy(name);
            return Err(Error::Unsupported(format!(
                "the name {name:?} has a line break, so no line can have it"
            )));
        }
        let (compact, images) = self.compact_circuit()?;
        let mut numbering = Numbering::own(compact.var_count());
        if self.is_of_formula {
            // The atoms of a formula's program are its variables, in their order.
            let kept = (1..).zip(&self.compiled.atoms).filter_map(|(number, own)| Some((number, (*own)?)));
            numbering = Numbering::given(
                compact.var_count(),
                kept.map(|(number, own)| (number, own.through(&images))),
            );
        }
        let (mut circuit, mut names) = (BufWriter::new(circuit), BufWriter::new(names));
        compact.write_nnf(&numbering, &mut circuit)?;
        for (name, literal) in self.reported_names() {
            match literal.through(&images) {
                _ if self.is_of_formula && name.iter().all(u8::is_ascii_digit) => {
                    names.write_all(&[name, b"\t"].concat())
                }
                Lit::TRUE => write!(names, "true\t"),
                Lit::FALSE => write!(names, "false\t"),
                own => write!(names, "{}\t", numbering.of(own).first().unwrap_or(&0)),
            }?;
            names.write_all(name)?;
            writeln!(names)?;
        }
        circuit.flush()?;
        Ok(names.flush()?)
    }
}
