//! One edit, and how it is written.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::recording::{Decision, EventKind, Span, Verdict};

choices! {
    /// The signal that an edit was made on. It acts on no other.
    pub(crate) enum Channel {
        Ecg = "ecg",
        Breathing = "breathing",
        Spo2 = "spo2",
        HeartRate = "heart_rate",
    }
}

/// A correction of one signal's marks, which are beats or breaths. Times count from the start of the recording.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Change {
    /// There is a mark here. It takes the place of any that was found at the same time.
    Add {
        time_s: f64,
    },
    Move {
        from_s: f64,
        to_s: f64,
    },
    Delete {
        time_s: f64,
    },
    /// Nothing in this span can be trusted.
    Unreadable {
        start_s: f64,
        end_s: f64,
    },
    /// No mark is missing from this span, so its intervals count.
    Readable {
        start_s: f64,
        end_s: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Map<String, Value>", into = "Value")]
pub(crate) enum Edit {
    Signal(Channel, Change),
    Event(Verdict),
}

const VERDICT_ACTIONS: [(&str, Decision); 3] =
    [("confirm", Decision::Confirmed), ("reject", Decision::Rejected), ("reopen", Decision::NotReviewed)];

impl TryFrom<Map<String, Value>> for Edit {
    type Error = serde_json::Error;

    fn try_from(mut fields: Map<String, Value>) -> Result<Self, Self::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Judged {
            kind: EventKind,
            start_s: f64,
            end_s: f64,
        }

        let action = fields.get("action").and_then(Value::as_str);
        if let Some(&(_, decision)) = VERDICT_ACTIONS.iter().find(|(word, _)| Some(*word) == action) {
            fields.remove("action");
            let Judged { kind, start_s, end_s } = serde_json::from_value(fields.into())?;
            return Ok(Self::Event(Verdict { kind, span: Span::new(start_s, end_s), decision }));
        }
        let channel = fields.remove("signal").map_or(Ok(Channel::Ecg), serde_json::from_value)?;
        Ok(Self::Signal(channel, serde_json::from_value(fields.into())?))
    }
}

impl From<Edit> for Value {
    fn from(edit: Edit) -> Self {
        match edit {
            Edit::Signal(Channel::Ecg, change) => json!(change),
            Edit::Signal(channel, change) => {
                let mut written = json!(change);
                written["signal"] = json!(channel);
                written
            }
            Edit::Event(Verdict { kind, span, decision }) => {
                let action = VERDICT_ACTIONS.iter().find(|(_, other)| *other == decision).map(|(word, _)| word);
                json!({ "action": action, "kind": kind, "start_s": span.start_s, "end_s": span.end_s })
            }
        }
    }
}

impl Edit {
    /// `None` for the edit of a single mark.
    pub fn span(self) -> Option<Span> {
        match self {
            Self::Signal(_, Change::Unreadable { start_s, end_s } | Change::Readable { start_s, end_s }) => {
                Some(Span::new(start_s, end_s))
            }
            Self::Signal(..) => None,
            Self::Event(verdict) => Some(verdict.span),
        }
    }

    pub fn touches(self, span: Span) -> bool {
        match self {
            Self::Signal(_, Change::Add { time_s } | Change::Delete { time_s }) => span.contains(time_s),
            Self::Signal(_, Change::Move { from_s, to_s }) => span.contains(from_s) || span.contains(to_s),
            _ => self.span().is_some_and(|own| !own.intersect(span).is_empty()),
        }
    }

    /// Why it has no meaning in any recording, as the rest of a sentence about it.
    pub fn fault(self) -> Option<String> {
        match (self, self.span()) {
            (_, Some(Span { start_s, end_s })) if start_s >= end_s => {
                Some(format!("runs from {start_s} s to {end_s} s; its end must follow its start"))
            }
            (Self::Signal(Channel::Spo2 | Channel::HeartRate, _), None) => {
                Some("changes a single value of a trend, which can only be marked unreadable or readable".into())
            }
            (Self::Event(Verdict { kind, decision: Decision::Rejected, .. }), _) if kind.is_lost_signal() => {
                Some(format!("rejects an event of the kind {kind}; mark that stretch readable instead"))
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_edit_is_written_as_it_was_read() {
        let verdict = Verdict { kind: EventKind::Apnoea, span: Span::new(1.0, 25.5), decision: Decision::Rejected };
        for (text, edit) in [
            (r#"{"action":"add","time_s":1.5}"#, Edit::Signal(Channel::Ecg, Change::Add { time_s: 1.5 })),
            (
                r#"{"action":"delete","time_s":1.5,"signal":"breathing"}"#,
                Edit::Signal(Channel::Breathing, Change::Delete { time_s: 1.5 }),
            ),
            (r#"{"action":"reject","kind":"apnoea","start_s":1.0,"end_s":25.5}"#, Edit::Event(verdict)),
        ] {
            assert_eq!(serde_json::from_str::<Edit>(text).unwrap(), edit);
            assert_eq!(serde_json::to_string(&edit).unwrap(), text);
        }
    }
}
