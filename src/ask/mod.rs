//! The questions that a caller can ask of a program, in terms of its shown names.

mod answer_sets;
mod compiled_file;
mod cost_bounds;
mod costs;
mod count;
mod decide;
mod estimate;
mod exclusions;
mod iterators;
mod likeliest;
mod listing;
mod nnf_file;
mod queries;
mod selection;
mod settings;
mod shown;
mod slice_count;
mod slicing;
mod task;
mod weights;
mod weights_file;
mod words;

pub use answer_sets::{AnswerSets, Consequences, Marginals};
pub use costs::CostCount;
pub use count::Count;
pub use decide::Verdict;
pub use estimate::Interval;
pub use iterators::{IntoList, IntoSamples};
pub use likeliest::Likeliest;
pub use listing::Listed;
pub(crate) use queries::{Meaning, Queries};
pub use selection::Selection;
pub use slice_count::SliceCount;
pub use slicing::Slicing;
pub(crate) use task::Task;
pub use weights::Weights;
