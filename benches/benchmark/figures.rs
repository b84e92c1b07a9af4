//! The paper's pictures: both action maps, the swing-up and the ripple.

use std::f64::consts::PI;

use quantloop::{Algorithm, Check, Figures};

use crate::Result;

const SWING_UP_SECONDS: f64 = 18.0;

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
    save(
        "ripple",
        &figures.ripple("Ripple after set-up", &[("optimal", &optimal), ("small", &small)])?,
    )?;
    let [optimal, small] = [optimal, small].map(|mut run| {
        run.samples.retain(|sample| sample.time <= SWING_UP_SECONDS);
        run
    });
    let swing_up =
        figures.time_plot("Swing-up from (π, 0)", &[("optimal", &optimal), ("small", &small)]);
    Ok(save("swing-up", &swing_up)?)
}
