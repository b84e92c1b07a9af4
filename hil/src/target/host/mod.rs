//! The controller compiled for this machine.

mod isolated;
mod library;
mod longest_paths;

use std::sync::Arc;

use quantloop_model::Problem;
use smallvec::{SmallVec, smallvec};

use self::isolated::Workers;
use self::library::Library;
use super::compile::{Compiled, OBJECT, STRICT, host_compiler};
use super::interface::Interface;
use super::tool::Scratch;
use super::{Answer, Batching, Fault, Footprint, Impurity, Source, Target, TargetError};

/// The most states in one call of the C.
const MOST_STATES: usize = 8192;

const LIBRARY: &str = "controller.so";

/// Makes each basic block call a function of `batch.c`.
const TRACE_BLOCKS: &str = "-fsanitize-coverage=trace-pc";

/// A controller compiled for this machine. A [generated](Source::generated) one is loaded into
/// this process; a [foreign](Source::foreign) one runs in child processes, so that a crash or a
/// hang is an answer like any other. Clones share the build.
#[derive(Clone, Debug)]
pub struct Host(Arc<Build>);

#[derive(Debug)]
struct Build {
    source: Source,
    interface: Interface,
    engine: Engine,
    footprint: Footprint,
    impurity: Option<Impurity>,
}

#[derive(Debug)]
enum Engine {
    Loaded(Library),
    Isolated(Workers),
}

impl Host {
    /// Compiles and loads a controller for `problem`.
    pub fn load(source: &Source, problem: &Problem) -> Result<Self, TargetError> {
        Self::build(source, Interface::new(problem), false)
    }

    fn build(
        source: &Source,
        interface: Interface,
        count_blocks: bool,
    ) -> Result<Self, TargetError> {
        let mut compiled = compile(source, count_blocks.then_some(TRACE_BLOCKS))?;
        compiled.compiler.arguments.retain(|flag| flag != TRACE_BLOCKS);
        let macros =
            interface.macros().into_iter().chain([("MOST_STATES", MOST_STATES.to_string())]);
        compiled.compiler = (compiled.compiler.with(STRICT))
            .with(macros.map(|(name, value)| format!("-D{name}={value}")))
            .with(count_blocks.then_some("-DCOUNT_BLOCKS"));
        link(source, &compiled)?;
        let Compiled { folder, compiler, footprint, impurity } = compiled;
        let engine = if source.is_generated() {
            Engine::Loaded(Library::open(&folder.file(LIBRARY))?)
        } else {
            Engine::Isolated(Workers::build(compiler, folder)?)
        };
        Ok(Self(Arc::new(Build { source: source.clone(), interface, engine, footprint, impurity })))
    }

    /// The memory that it takes on this machine.
    pub fn footprint(&self) -> &Footprint {
        &self.0.footprint
    }

    /// Why it may not be a function of the state alone; none if its object file shows that it is.
    pub fn impurity(&self) -> Option<&Impurity> {
        self.0.impurity.as_ref()
    }

    pub(super) fn source(&self) -> &Source {
        &self.0.source
    }

    pub(super) fn interface(&self) -> &Interface {
        &self.0.interface
    }

    /// Visits the replies, as `batch.h` lays them out, up to a fault that stops the batch.
    fn ask(
        &self,
        codes: &[u16],
        mut visit: impl FnMut(&[u16]),
    ) -> Result<Option<Fault>, TargetError> {
        let Build { interface, engine, .. } = &*self.0;
        let (state_len, reply_len) = (interface.state_len(), 2 + interface.value_counts.len());
        assert!(codes.len().is_multiple_of(state_len), "a batch holds whole states");
        for codes in codes.chunks(MOST_STATES * state_len) {
            let count = codes.len() / state_len;
            let mut replies: SmallVec<[u16; 32]> = smallvec![0; count * reply_len];
            let stop = match engine {
                Engine::Loaded(library) => {
                    // SAFETY: both slices hold `count` items of the lengths that it was built for.
                    unsafe { library.ask(codes, count, &mut replies) };
                    None
                }
                Engine::Isolated(workers) => workers.ask(codes, count, &mut replies)?,
            };
            let done = stop.map_or(count, |(done, _)| done);
            replies.chunks_exact(reply_len).take(done).for_each(&mut visit);
            if let Some((_, fault)) = stop {
                return Ok(Some(fault));
            }
        }
        Ok(None)
    }
}

impl Target for Host {
    fn query(&self, codes: &[u16], answers: &mut Vec<Answer>) -> Result<(), TargetError> {
        answers.clear();
        let stop = self.ask(codes, |reply| {
            answers.push(match reply[0] {
                0 => Answer::Outside,
                1 => self.0.interface.answer(&reply[2..]),
                _ => Answer::Fault(Fault::Overrun),
            });
        })?;
        answers.extend(stop.map(Answer::Fault));
        Ok(())
    }

    fn batching(&self) -> Batching {
        Batching::Parallel
    }
}

pub(super) fn compile(source: &Source, extra_flag: Option<&str>) -> Result<Compiled, TargetError> {
    let folder = Scratch::new()?;
    // Hidden symbols need no indirection, and cannot clash with those of the C library.
    let compiler = host_compiler(&folder)?.with(["-fPIC", "-fvisibility=hidden"]);
    // What lies in the red zone would be missing from the frame sizes.
    let compiler = compiler.with(cfg!(target_arch = "x86_64").then_some("-mno-red-zone"));
    Compiled::new(source, compiler.with(extra_flag), folder)
}

fn link(source: &Source, Compiled { folder, compiler, .. }: &Compiled) -> Result<(), TargetError> {
    folder.write("batch.h", include_str!("batch.h"))?;
    folder.write("batch.c", include_str!("batch.c"))?;
    let linker = compiler.clone().with(["-O2", "-shared", "batch.c", OBJECT, "-lm", "-o", LIBRARY]);
    let linker = linker.with(cfg!(target_os = "linux").then_some("-Wl,-z,defs"));
    linker.attempt(folder)?.map(drop).map_err(|complaint| source.unlinked(compiler, complaint))
}
