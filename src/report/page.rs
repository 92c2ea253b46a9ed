//! Fills a template, and keeps what came from the user's files from being read as markup.

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, Value, context};

use super::{BASE_STYLE, TIME_SCRIPT};
use crate::document::abbreviations;
use crate::{Error, Result};

/// Where a report finds plotly.js.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Script<'a> {
    /// In the page, which then stands alone.
    Inline,
    /// At this URL, relative to the page. The caller writes [`plotting_script`] there.
    Shared(&'a str),
}

/// plotly.js.
pub(crate) fn plotting_script() -> &'static str {
    include_str!(concat!(env!("OUT_DIR"), "/plotly.min.js"))
}

const TEMPLATES: [(&str, &str); 5] = [
    ("base.html", include_str!("templates/base.html")),
    ("parts.html", include_str!("templates/parts.html")),
    ("recording.html", include_str!("templates/recording.html")),
    ("cohort.html", include_str!("templates/cohort.html")),
    ("study.html", include_str!("templates/study.html")),
];

/// Templates take these in whole, with `asset(name)`.
const ASSETS: [(&str, &str); 13] = [
    ("base.css", BASE_STYLE),
    ("report.css", include_str!("assets/report.css")),
    ("time.js", TIME_SCRIPT),
    ("page.js", include_str!("assets/page.js")),
    ("copy.js", include_str!("assets/copy.js")),
    ("plot.js", include_str!("assets/plot.js")),
    ("save.js", include_str!("assets/save.js")),
    ("figures.js", include_str!("assets/figures.js")),
    ("timeline-rows.js", include_str!("assets/timeline-rows.js")),
    ("timeline.js", include_str!("assets/timeline.js")),
    ("events.js", include_str!("assets/events.js")),
    ("trends.js", include_str!("assets/trends.js")),
    ("recording.js", include_str!("assets/recording.js")),
];

pub(super) struct Page<'a> {
    pub template: &'static str,
    /// What the template prints, escaped.
    pub text: serde_json::Value,
    /// What the page's scripts read.
    pub data: serde_json::Value,
    /// `None` for a page without figures.
    pub plotting: Option<Script<'a>>,
}

impl Page<'_> {
    pub fn render(&self) -> Result<String> {
        self.fill().map_err(|error| Error::Data(format!("the report could not be laid out: {error}")))
    }

    /// Defines the abbreviations in the text and the figures. The settings and references are quoted matter.
    fn abbreviations(&self) -> String {
        let text = self.text.as_object().into_iter().flatten();
        let text = text.filter(|(key, _)| !["settings", "references"].contains(&key.as_str())).map(|(_, part)| part);
        let mut texts = Vec::new();
        text.chain([&self.data["figures"], &self.data["measures"]]).for_each(|part| gather_strings(part, &mut texts));
        abbreviations::define(texts)
    }

    fn fill(&self) -> Result<String, minijinja::Error> {
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
        for (name, source) in TEMPLATES {
            environment.add_template(name, source)?;
        }
        environment.add_function("asset", |name: &str| {
            let found = ASSETS.iter().find(|(asset, _)| *asset == name);
            found.map_or(Value::UNDEFINED, |(_, source)| Value::from_safe_string((*source).to_owned()))
        });

        // Without `<`, nothing in the data can end its script element or open a comment.
        let data = self.data.to_string().replace('<', "\\u003c");
        // Only scripts that carry this word run. No text in the page can hold it, since it is the hash of that text.
        let nonce = blake3::Hasher::new().update(data.as_bytes()).update(self.text.to_string().as_bytes()).finalize();
        let (plotly, plotly_url) = match self.plotting {
            Some(Script::Inline) => (plotting_script(), ""),
            Some(Script::Shared(url)) => ("", url),
            None => ("", ""),
        };
        environment.get_template(self.template)?.render(context! {
            page => Value::from(Serde(&self.text)),
            abbreviations => self.abbreviations(),
            data => Value::from_safe_string(data),
            nonce => &nonce.to_hex()[..32],
            plotly => Value::from_safe_string(plotly.to_owned()),
            plotly_url => plotly_url,
            version => env!("CARGO_PKG_VERSION"),
        })
    }
}

fn gather_strings<'a>(value: &'a serde_json::Value, found: &mut Vec<&'a str>) {
    match value {
        // Packed numbers are long strings without a space, in which any letters can occur.
        serde_json::Value::String(text) if text.len() < 20 || text.contains(' ') => found.push(text),
        serde_json::Value::Array(items) => items.iter().for_each(|item| gather_strings(item, found)),
        serde_json::Value::Object(fields) => fields.values().for_each(|field| gather_strings(field, found)),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_script_can_end_its_own_element_and_mathjax_is_left_out() {
        for source in ASSETS.iter().map(|(_, source)| *source).chain([plotting_script()]) {
            assert!(!source.contains("</script") && !source.contains("</style") && !source.contains("<!--"));
        }
        assert!((4_000_000..5_500_000).contains(&plotting_script().len()));
    }
}
