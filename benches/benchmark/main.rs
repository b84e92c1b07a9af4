//! `cargo bench --bench benchmark -- paper|stages|figures` measures, and rewrites that part of `docs/`.

mod figures;
mod job;
mod page;
mod paper;
mod rows;
mod stages;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> Result<()> {
    std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["paper"] => paper::run().and_then(|()| figures::draw()),
        ["figures"] => figures::draw(),
        ["stages"] => stages::run(),
        [job::COMMAND, job] => job::serve(job),
        _ => {
            Err("name one benchmark: cargo bench --bench benchmark -- paper|stages|figures".into())
        }
    }
}
