//! Checks as JUnit XML: a test case for each scenario, and a skipped one for each thing untested.

use quantloop_hil::judge::Verdict;

use crate::Outcome;
use crate::summary::coverage;
use crate::summary::suite::Checked;
use crate::text::{markup, one_line};

pub(crate) fn document(results: &[Checked]) -> String {
    let outcomes = || results.iter().filter_map(|(_, result)| result.as_ref().ok());
    let skipped: usize = outcomes().map(|outcome| outcome.untested.len()).sum();
    let totals = format!(
        r#"name="quantloop" tests="{}" failures="{}" errors="{}" skipped="{skipped}" time="{:.3}""#,
        results.len() + skipped,
        outcomes().filter(|outcome| outcome.verdict == Verdict::Failed).count(),
        results.len() - outcomes().count(),
        outcomes().fold(0.0, |sum, outcome| sum + outcome.seconds)
    );
    let mut cases = String::new();
    for (path, result) in results {
        let name = path.display().to_string();
        cases += &match result {
            Ok(outcome) => checked(&name, outcome),
            Err(error) => {
                case(&name, 0.0, &element("error", &error.to_string(), &error.render(false)))
            }
        };
    }
    let declaration = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    format!(
        "{declaration}\n<testsuites {totals}>\n<testsuite {totals}>\n{cases}</testsuite>\n</testsuites>\n"
    )
}

fn checked(name: &str, outcome: &Outcome) -> String {
    let mut body = String::new();
    if outcome.verdict == Verdict::Failed {
        let reasons: String = outcome.failures.iter().map(ToString::to_string).collect();
        body += &element("failure", &coverage(outcome), &reasons);
    }
    body += &format!("<system-out>{}</system-out>\n", markup(&outcome.to_string()));
    let untested =
        |what| case(&format!("{name}: {what}"), 0.0, &element("skipped", "untested", ""));
    case(name, outcome.seconds, &body) + &outcome.untested.iter().map(untested).collect::<String>()
}

fn case(name: &str, seconds: f64, body: &str) -> String {
    format!(
        "<testcase classname=\"quantloop\" name=\"{}\" time=\"{seconds:.3}\">\n{body}</testcase>\n",
        attribute(name)
    )
}

fn element(tag: &str, message: &str, text: &str) -> String {
    format!("<{tag} message=\"{}\">{}</{tag}>\n", attribute(message), markup(text))
}

fn attribute(text: &str) -> String {
    markup(&one_line(text))
}
