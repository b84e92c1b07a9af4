//! `report.html`. The `gallery` of pictures needs the running controller, so it is drawn with the
//! findings and cached with them. The `page` around it is made anew from each outcome.

mod action_map;
mod figures;
mod gallery;
mod page;
mod plane;
mod portrait;
mod runs;
mod setup_map;

pub use figures::Figures;
pub(crate) use gallery::Gallery;
pub(crate) use page::page;
