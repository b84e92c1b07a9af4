//! From C to an object file, and what that file tells.

mod footprint;
mod object_file;
mod purity;
mod stack;

pub use footprint::Footprint;
pub use purity::Impurity;

pub(super) use self::object_file::Contents;
use super::tool::{Scratch, Tool};
use super::{Source, TargetError};

/// The controller's object file, within [`Compiled::folder`].
pub(super) const OBJECT: &str = "controller.o";

/// For the C that quantloop writes or carries.
pub(super) const STRICT: [&str; 6] =
    ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Werror"];

/// For every platform. The last flag keeps floating point the same with and without fused
/// multiply-add.
const COMMON: [&str; 9] = [
    "-Os",
    "-g0",
    "-fno-lto",
    "-fno-common",
    "-fno-stack-protector",
    "-fno-unwind-tables",
    "-fno-asynchronous-unwind-tables",
    "-I.",
    "-ffp-contract=off",
];

/// The host's C compiler: `CC`, or else `cc`.
pub(super) fn host_compiler(folder: &Scratch) -> Result<Tool, TargetError> {
    let system = if cfg!(target_os = "macos") { "apple-darwin" } else { "unknown-linux-gnu" };
    let triple = format!("{}-{system}", std::env::consts::ARCH);
    let mut build = cc::Build::new();
    build.host(&triple).target(&triple).opt_level_str("s").debug(false).out_dir(folder.path());
    build.cargo_metadata(false).cargo_warnings(false).emit_rerun_if_env_changed(false);
    build.no_default_flags(true).inherit_rustflags(false);
    let mut tool = Tool::new("cc", "build-essential");
    let found = build.try_get_compiler().map_err(|error| tool.failed(error.to_string()))?;
    let command = found.to_command();
    tool.program = command.get_program().into();
    Ok(tool.with(command.get_args()))
}

/// A controller compiled for one platform.
#[derive(Debug)]
pub(super) struct Compiled {
    pub folder: Scratch,
    /// The compiler, set up for C that calls the controller.
    pub compiler: Tool,
    pub footprint: Footprint,
    pub impurity: Option<Impurity>,
}

impl Compiled {
    pub fn new(source: &Source, compiler: Tool, folder: Scratch) -> Result<Self, TargetError> {
        let version = compiler.clone().with(["--version"]).run(&folder)?;
        let [region, law] = source.functions();
        let names = [format!("-DQUANTLOOP_REGION={region}"), format!("-DQUANTLOOP_LAW={law}")];
        let compiler = compiler.with(COMMON).with(names);
        folder.write("controller.h", include_str!("controller.h"))?;
        translate(source, &compiler, &folder)?;

        let contents = Contents::read(&folder, OBJECT)?;
        require_functions(source, &contents)?;
        if !source.is_generated() {
            require_signatures(source, &compiler, &folder)?;
        }
        let text =
            |name| folder.read(name).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let stack =
            stack::depth(&text("controller.su")?, &text("controller.s")?, &source.functions());
        let footprint =
            Footprint::new(&contents, stack, version.lines().next().unwrap_or_default());
        Ok(Self { impurity: Impurity::of(&contents), folder, compiler, footprint })
    }
}

/// The compiler, set up for the controller's own file.
fn for_controller(source: &Source, compiler: &Tool) -> Tool {
    // A foreign file may bring a `main` for its own tests.
    let flags: &[&str] =
        if source.is_generated() { &STRICT } else { &["-w", "-Dmain=quantloop_foreign_main"] };
    compiler.clone().with(flags)
}

/// Compiles by way of assembly, which shows who calls whom.
fn translate(source: &Source, compiler: &Tool, folder: &Scratch) -> Result<(), TargetError> {
    let to_assembly = for_controller(source, compiler)
        .with(["-fstack-usage", "-S", "-o", "controller.s", "-x", "c"])
        .with([source.path()]);
    let to_object = compiler.clone().with(["-w", "-c", "controller.s", "-o", OBJECT]);
    for step in [to_assembly, to_object] {
        if let Err(complaint) = step.attempt(folder)? {
            require_working(compiler, folder)?;
            let name = compiler.program.display();
            return Err(source.rejected(format!("does not compile with {name}:\n{complaint}")));
        }
    }
    Ok(())
}

/// A compiler that fails on the bare header is broken, whatever the controller is like.
fn require_working(compiler: &Tool, folder: &Scratch) -> Result<(), TargetError> {
    let probe = compiler.clone().with(["-c", "-o", "probe.o", "-x", "c", "controller.h"]);
    probe.attempt(folder)?.map(drop).map_err(|complaint| {
        compiler.failed(format!("{complaint}\nIt needs these packages: {}", compiler.packages))
    })
}

fn require_functions(source: &Source, contents: &Contents) -> Result<(), TargetError> {
    let Some(missing) = source.functions().into_iter().find(|f| !contents.exports.contains(f))
    else {
        return Ok(());
    };
    let prefix = contents.exports.iter().find_map(|name| name.strip_suffix("ctrlLaw"));
    let hint = match prefix {
        Some(prefix) if !contents.exports.contains(&source.functions()[1]) => {
            format!("; it defines {prefix}ctrlLaw, so its prefix is {prefix:?}")
        }
        _ => ", or makes it static".into(),
    };
    Err(source.rejected(format!("does not define {missing}{hint}")))
}

fn require_signatures(
    source: &Source,
    compiler: &Tool,
    folder: &Scratch,
) -> Result<(), TargetError> {
    folder.write("signatures.c", include_str!("signatures.c"))?;
    let check = for_controller(source, compiler)
        .with(["-fsyntax-only", "signatures.c", "-include"])
        .with([source.path()]);
    check.attempt(folder)?.map(drop).map_err(|_| {
        let [region, law] = source.functions();
        source.rejected(format!(
            "gives its functions the wrong types; they must be `bool {region}(const uint16_t x[])` \
             and `void {law}(const uint16_t x[], uint16_t u[])`"
        ))
    })
}
