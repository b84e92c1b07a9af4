//! `quantloop firmware`: a board's image.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use quantloop_hil::target::{Board, Firmware, Source, write_porting_kit};
use quantloop_model::Progress;
use serde_json::{Value, json};

use super::Subject;
use crate::error::{Error, Exit, Result};
use crate::files::{self, Folder};
use crate::outcome::{Footprint, Variables};
use crate::pipeline::{Controller, save};
use crate::scenario::Scenario;
use crate::summary::{self, Page, Row, synthesis, target};
use crate::terminal::{Bar, Terminal};
use crate::text::shell_path;
use crate::units::count;

#[derive(Debug, clap::Args)]
#[command(mut_arg("board", |it| it.required_unless_present("porting_kit")))]
#[command(mut_arg("target", |it| it.hide(true)))]
pub(super) struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// Write the image to the board: an Uno's serial port, or a debug probe as VID:PID[:SERIAL] or `auto`
    #[arg(long, value_name = "PORT", help_heading = "Target")]
    flash: Option<String>,
    /// Write the firmware's portable C in place of an image, for a board of your own
    #[arg(long, conflicts_with_all = ["flash", "board"], help_heading = "Target")]
    porting_kit: bool,
}

pub(super) fn run(arguments: Arguments, terminal: Terminal) -> Result<Exit> {
    let (design, scenario) = (&arguments.subject.design, arguments.subject.load()?);
    let regions = scenario.regions()?;
    let mut folder = arguments.subject.folder()?;
    let bar = Bar::new("firmware");
    let mut controller = Controller::make(&scenario, &regions, design, &bar)?;
    save(&mut folder, &controller.files())?;
    let (made, source) = (controller.synthesis(), controller.source()?);
    let mut document = json!({ "synthesis": made });
    let mut rows = Vec::from_iter(made.iter().flat_map(synthesis::rows));
    bar.begin("compiling", 1);
    match design.board {
        Some(board) => {
            rows.extend(arguments.build(&scenario, &source, board, &mut folder, &mut document)?)
        }
        None => gather(&mut folder, |to| Ok(write_porting_kit(&source, &scenario.problem, to)?))?,
    }
    drop(bar);
    rows.push(summary::files(folder.path().display(), folder.written()));
    (document["out"], document["files"]) =
        (json!(folder.path().to_string_lossy()), json!(folder.written()));

    let variables = Variables::of(&scenario.problem);
    let shortfall = made.as_ref().and_then(|made| synthesis::shortfall(made, &variables));
    let mut next = vec![shell_path(&scenario.path), "--target serial:PORT".into()];
    next.extend(design.flags().into_iter().chain(design.baud.map(|baud| format!("--baud {baud}"))));
    let last_line = format!("With the board flashed: quantloop check {}", next.join(" "));
    let warnings =
        Vec::from_iter(made.iter().flat_map(|made| synthesis::warnings(made, &variables)));
    let page = Page {
        warnings: &warnings,
        title: scenario.title(),
        rows,
        failures: shortfall.as_slice(),
        last_line,
        ..Page::default()
    };
    terminal.result(&document, &page.to_string())?;
    let misses_budget = made.is_some_and(|made| !made.misses().is_empty());
    Ok(if shortfall.is_some() || misses_budget { Exit::Unmet } else { Exit::Success })
}

impl Arguments {
    fn build(
        &self,
        scenario: &Scenario,
        source: &Source,
        board: Board,
        folder: &mut Folder,
        document: &mut Value,
    ) -> Result<Vec<Row>> {
        let baud = self.subject.design.baud();
        let firmware = Firmware::build(source, &scenario.problem, board, baud)?;
        gather(folder, |to| Ok(firmware.save(to).map(drop)?))?;
        let tool = self.flash.as_deref().map(|port| firmware.flash(port)).transpose()?;

        let footprint = Footprint::new(firmware.footprint())?;
        let ((flash, flash_room), (ram, ram_room)) = (firmware.flash_bytes(), firmware.ram_bytes());
        document["footprint"] = json!({ board.to_string(): footprint });
        document["firmware"] = json!({
            "board": board.to_string(), "baud": baud, "flashed_with": tool,
            "flash_bytes": flash, "flash_capacity": flash_room, "ram_bytes": ram, "ram_capacity": ram_room,
        });
        let [flash, flash_room, ram, ram_room] = [flash, flash_room, ram, ram_room].map(count);
        let mut rows = vec![
            ("Footprint", format!("{board}: {}", target::footprint(&footprint))),
            (
                "Image",
                format!(
                    "{flash} of {flash_room} bytes of flash, {ram} of {ram_room} of RAM; {baud} baud"
                ),
            ),
        ];
        rows.extend(tool.map(|tool| ("Flashed", format!("with {tool}"))));
        Ok(rows)
    }
}

/// Moves what `write` makes into the folder, under the folder's own safeguards.
fn gather(folder: &mut Folder, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let scratch = files::scratch()?;
    write(scratch.path())?;
    let read = |entry: io::Result<fs::DirEntry>| {
        let entry = entry?;
        Ok((entry.file_name().to_string_lossy().into_owned(), fs::read(entry.path())?))
    };
    let made: io::Result<BTreeMap<_, _>> =
        scratch.path().read_dir().and_then(|it| it.map(read).collect());
    made.map_err(Error::environment)?.iter().try_for_each(|(name, bytes)| folder.write(name, bytes))
}
