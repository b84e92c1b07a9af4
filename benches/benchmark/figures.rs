//! The paper's pictures: both action maps, the swing-up and the ripple.

use std::f64::consts::PI;

use quantloop::{Algorithm, Check, Figures};

use crate::Result;

pub fn draw() -> Result<()> {
    let save = |name: &str, svg: &str| std::fs::write(format!("docs/images/{name}.svg"), svg);
    let design = |name: &str, algorithm| -> Result<_> {
        let figures = Figures::new(
            &Check::new("scenarios/paper/pendulum.toml").set("F", "0.5")?.algorithm(algorithm),
        )?;
        save(
            &format!("actions-{name}"),
            &figures.action_maps(&format!("Actions of {name}"))?.concat(),
        )?;
        Ok((figures.run(&[PI, 0.0])?, figures))
    };
    let ((optimal, figures), (small, _)) =
        (design("optimal", Algorithm::Optimal)?, design("small", Algorithm::Small)?);
    let runs = [("optimal", &optimal), ("small", &small)];
    save("swing-up", &figures.time_plot("Swing-up from (π, 0)", &runs))?;
    Ok(save("ripple", &figures.ripple("Ripple after set-up", &runs)?)?)
}
