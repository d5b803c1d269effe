//! Feeds arbitrary bytes to the parser that `PARSER` names, and what it accepts to the engines. Any error is
//! fine; a panic, a hang or a count on which the engines differ is not. `fuzz/run` drives this.
#![no_main]

use std::num::NonZeroUsize;
use std::time::Duration;

use aspcount::{
    AnswerSets, Assumption, Csp, Files, Formula, Method, Options, Program, Selection, SliceCount, Subject,
    TreeDecomposition, Weights,
};
use aspcount_recount::Limits;

/// `{a; b}. c :- a, b.`, which has the vertices 1 to 3 in its primal graph.
const PROGRAM: &[u8] = b"asp 1 0 0\n1 1 2 1 2 0 0\n1 0 1 3 0 2 1 2\n4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n0\n";

fn options(method: Method) -> Options {
    let mut options = Options::default();
    options.strategy.method = method;
    options.limits.threads = Some(NonZeroUsize::MIN);
    options.limits.timeout = Some(Duration::from_millis(100));
    options.limits.memory = Some(100 << 20);
    options
}

/// A compiled file with this body. Few mutations would get past the checksum otherwise.
fn with_header(version: usize, body: &[u8]) -> Vec<u8> {
    let mut crc = flate2::Crc::new();
    crc.update(body);
    [
        format!("aspcount compiled {version}\n").as_bytes(),
        &(body.len() as u64).to_le_bytes(),
        &crc.sum().to_le_bytes(),
        body,
    ]
    .concat()
}

fn run(parser: &str, bytes: &[u8]) -> aspcount::Result<()> {
    let mut usual = options(Method::Automatic);
    match parser {
        "recount" => {
            let (subject, limits) = (Subject::read(bytes), Limits { memory: 10 << 20, must_stop: &|| None });
            // It gets the text whether or not aspcount can read that.
            if aspcount_recount::recount(bytes, limits).is_ok() {
                let subject = subject?;
                let verdict = subject.recount(&subject.count(&usual)?, &usual);
                assert!(verdict.is_ok(), "{verdict:?}");
            }
        }
        "aspif" | "smodels" => {
            let program = Program::read(bytes)?;
            let tables = program.count(&options(Method::Tables))?;
            let search = program.count(&options(Method::Search))?;
            assert_eq!((tables.number, tables.cost), (search.number, search.cost));
        }
        "cnf" => {
            let subject = Subject::from(Formula::read_trusting(bytes)?);
            subject.weigh(&Selection::none(), &usual)?;
            subject.showing_names().unwrap_or(subject).projected_on(&["1-2"])?.count(&usual)?;
        }
        "col" => _ = Subject::from(Csp::read_trusting(bytes, Some(3))?).count(&usual)?,
        "wcsp" => _ = Subject::from(Csp::read(bytes, None)?).count(&usual)?,
        "td" => {
            usual.strategy.dynasp.get_or_insert_default().graph = Some(aspcount::GraphKind::Primal);
            usual.strategy.decomposition = Some(TreeDecomposition::read(bytes)?);
            assert_eq!(Program::read(PROGRAM)?.count(&usual)?.number, 4u8.into());
        }
        "weights" => {
            let weights = Weights::read(bytes)?;
            Program::read(PROGRAM)?.compile(&usual)?.weighted_count(&weights)?;
        }
        "source" => {
            let mut files = Files::default();
            files.add_text("fuzzed.lp", bytes)?;
            let mut sources = files.into_sources()?;
            _ = (sources.show_statements(), sources.scripts());
            _ = sources.name_all_atoms();
        }
        "probabilistic" => {
            let mut files = Files::default();
            files.add_text("fuzzed.pl", bytes)?;
            files.into_sources()?;
        }
        "uai" => {
            let (network, evidence) =
                bytes.split_at(bytes.iter().position(|&byte| byte == b'|').unwrap_or(bytes.len()));
            let network = Subject::read(network)?.with_evidence(evidence.get(1..).unwrap_or(b"0"))?;
            network.weigh_approximately(&Selection::shown(), &usual)?;
        }
        "compiled" => {
            _ = AnswerSets::read(bytes);
            let read = |version| AnswerSets::read(&with_header(version, bytes)[..]);
            let all = read(3).or_else(|_| read(2)).or_else(|_| read(1))?.with_limits(&usual);
            _ = Subject::from(all.clone()).weigh(&Selection::shown(), &usual);
            _ = (all.marginals()?, all.iter()?.take(3).count(), all.samples(1)?.take(3).count());
            let mut again = Vec::new();
            all.write(&mut again)?;
            assert_eq!(AnswerSets::read(&again[..]).expect("it reads what it writes").count()?, all.count()?);
            all.write_nnf(std::io::sink(), std::io::sink())?;
        }
        "lists" => _ = Assumption::read_lists(bytes)?,
        "slice" => {
            let slice = SliceCount::read(bytes)?;
            assert_eq!(SliceCount::read(slice.to_string().as_bytes())?, slice);
            SliceCount::merge(&[slice])?;
        }
        _ => panic!("PARSER must name a folder of fuzz/seeds"),
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = run(&std::env::var("PARSER").unwrap_or_default(), bytes);
});
