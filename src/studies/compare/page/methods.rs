//! The methods paragraph.

use super::wording;
use crate::document::words;
use crate::studies::Context;
use crate::studies::compare::effects::Comparison;
use crate::studies::compare::model::Kind;
use crate::studies::compare::question::Question;

pub(super) fn paragraph(question: &Question, comparison: &Comparison, context: &Context) -> String {
    let effects = || comparison.effects.iter().map(|effect| &effect.tested).filter(|tested| tested.tests.is_ok());
    let (by, infants) = (&question.by, question.count_infants(&question.rows()));
    let has_repeats = infants < question.members.len();
    let uses = |kind: Kind| effects().any(|effect| effect.kind == kind);
    let form = by.levels.first().map_or("as a linear term".into(), |first| format!("with '{first}' as the reference"));
    let mut text = format!(
        "We analysed {} of {} with neorhythm {}. Each measure was compared by {}, {form}, and was {}.",
        words::counted(question.members.len(), "recording"),
        words::counted(infants, "infant"),
        env!("CARGO_PKG_VERSION"),
        wording::column(&by.name),
        wording::adjustment(question)
    );
    if question.members.iter().any(|member| member.period.is_some()) {
        text += " Each predefined period of a file was analysed on its own, and counts here as one recording.";
    }
    if question.adjust.iter().any(|variable| variable.is_number()) {
        text += " Numeric adjustments entered as linear terms.";
    }
    if uses(Kind::Difference) || uses(Kind::Ratio) {
        text += &format!(
            " A measure that is taken in windows (length {} for beats and breaths, and {} for monitor trends) entered as \
             its median over each recording, except that mean trend values, oxygenation and the burden of events were \
             taken over all valid time.",
            context.analysis.windows.length, context.analysis.trends.window
        );
        text += match has_repeats {
            true => {
                " Effects were estimated by linear mixed models with a random intercept for each infant, fitted by \
                 restricted maximum likelihood, with t-tests on Satterthwaite's degrees of freedom."
            }
            false => " Effects were estimated by linear regression, with t-tests.",
        };
        text += " Each effect was also tested with cluster-robust standard errors (bias-reduced CR2, with infants as \
                 clusters and Satterthwaite's degrees of freedom), and the larger of the two p-values was used.";
    }
    if uses(Kind::Ratio) {
        text += " Measures that range over powers of ten were log-transformed, and their effects are ratios of \
                 geometric means.";
    }
    if uses(Kind::RateRatio) {
        text += &format!(
            " Event counts were modelled by negative binomial regression{}, fitted by maximum likelihood, with the \
             logarithm of the time in which the signal was readable as an offset. Their t-tests and confidence intervals \
             used cluster-robust standard errors (CR2, at least half the model-based ones) with Satterthwaite's degrees \
             of freedom.",
            if has_repeats { " with a random intercept for each infant" } else { "" }
        );
    }
    if !comparison.overall.is_empty() {
        text += " The hypothesis that no group differs was tested by the corresponding F-tests, which were corrected for \
                 multiple comparisons as a family of their own.";
    }
    let all = comparison.effects.iter().map(|effect| &effect.tested).chain(&comparison.overall);
    if let names @ [_, ..] = &wording::rank_tests(all)[..] {
        text += &format!(" Beside each model we report, without adjustment, {}.", names.join(" or "));
    }
    text + &format!(
        " Tests were two-sided, and {} confidence intervals are given. P-values were corrected over {} by the method of \
         Benjamini and Hochberg, and q < {} was considered significant. A recording that lacked a measure was left out \
         for that measure only.",
        words::percent(context.study.confidence),
        words::counted(effects().filter(|tested| !tested.q_value.is_nan()).count(), "effect"),
        context.study.significance
    )
}
