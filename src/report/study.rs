//! The page of a study or a prediction.

use serde_json::{Value, json};

use super::figure::Figures;
use super::page::{Page, Script};
use super::parts;
use crate::Result;
use crate::document::{Block, DisplayTable, Section, words};
use crate::studies::StudyResult;

/// The report of a study or a prediction, standing alone.
pub(crate) fn study(result: &StudyResult, settings_toml: &str) -> Result<String> {
    let mut figures = Figures::default();
    let key_figures = result.key_figures.iter().map(|(label, value)| json!({ "label": label, "value": value }));
    let tables = result.tables.iter().map(|(name, _)| format!("{name}.csv"));
    let tables = ["results.xlsx".to_owned()].into_iter().chain(tables);
    let text = json!({
        "title": result.title,
        "subtitle": result.subtitle,
        "key_figures": key_figures.collect::<Value>(),
        "findings": result.findings,
        "sections": result.sections.iter().map(|part| section(part, &mut figures)).collect::<Value>(),
        "exclusions": parts::table(&exclusions(result)),
        "notes": parts::notes(&result.notes),
        "methods": result.methods,
        "references": result.references,
        "files": tables.chain(result.model_json.as_ref().map(|_| "model.json".into())).collect::<Value>(),
        "settings": settings_toml,
    });
    let source = if result.subtitle.is_empty() { String::new() } else { words::sentence(&result.subtitle) };
    let data = json!({ "name": result.title, "source": source, "figures": figures.into_data() });
    Page { template: "study.html", text, data, plotting: Some(Script::Inline) }.render()
}

/// The title, the key figures and the figures of that report as JSON, for a program that draws them itself.
pub(crate) fn outline(result: &StudyResult) -> String {
    let (mut figures, mut groups) = (Figures::default(), Vec::new());
    for section in &result.sections {
        for block in &section.blocks {
            if let Block::Figures(panels) = block {
                groups.push(json!({ "section": section.title, "panels": figures.add_all(panels) }));
            }
        }
    }
    let (title, key_figures) = (&result.title, &result.key_figures);
    json!({ "title": title, "key_figures": key_figures, "groups": groups, "figures": figures.into_data() }).to_string()
}

/// What the `blocks` macro of `parts.html` prints.
pub(super) fn section(section: &Section, figures: &mut Figures) -> Value {
    let block = |block: &Block| match block {
        Block::Text(text) => json!({ "text": text }),
        Block::Table(table) => json!({ "table": parts::table(table) }),
        Block::Figures(panels) => json!({ "figures": figures.add_all(panels) }),
    };
    json!({ "title": section.title, "blocks": section.blocks.iter().map(block).collect::<Value>() })
}

fn exclusions(result: &StudyResult) -> DisplayTable {
    let mut table = DisplayTable::new("", ["Recording", "Infant", "Reason"]);
    for excluded in &result.exclusions {
        table.push([excluded.recording.clone(), excluded.subject.clone(), words::sentence(&excluded.reason)]);
    }
    table
}
