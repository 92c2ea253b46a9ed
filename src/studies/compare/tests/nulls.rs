//! How often the tests reject in cohorts without an effect. The intervals are real where the data folder is there.

use std::io::Read;

use rand::RngExt;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::{compare, measure, member, rate};
use crate::dsp::describe::{mean, variance};
use crate::dsp::random::{Random, stream};
use crate::testing::real_data;

const BEATS: usize = 500;
/// The successive stretches that stand for one infant.
const STRETCHES: usize = 8;
const COHORTS: u64 = 400;

fn intervals_ms() -> Vec<f64> {
    let real = ["infant1", "infant7"].into_iter().filter_map(|name| real_data(&format!("pics-rr/{name}_rr.csv.gz")));
    let mut rr_ms: Vec<f64> = Vec::new();
    for path in real {
        let mut text = String::new();
        flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap()).read_to_string(&mut text).unwrap();
        rr_ms.extend(text.lines().skip(1).map(|line| line.parse::<f64>().unwrap()).filter(|&rr_ms| rr_ms < 1500.0));
    }
    if rr_ms.is_empty() {
        let (mut random, mut wander) = (stream(7, "intervals", 0), 0.0);
        for _ in 0..400_000 {
            wander = 0.9995 * wander + random.random_range(-1.0..1.0);
            rr_ms.push(400.0 + wander + random.random_range(-12.0..12.0));
        }
    }
    rr_ms
}

/// The mean, the variance, and the number of runs of intervals that are a twentieth longer than the median.
fn features(rr_ms: &[f64]) -> [f64; 3] {
    let limit_ms = 1.05 * crate::dsp::describe::median(rr_ms);
    let runs = rr_ms.windows(3).filter(|three| three[0] <= limit_ms && three[1].min(three[2]) > limit_ms).count();
    [mean(rr_ms), variance(rr_ms), runs as f64]
}

/// For each infant, the group of each of its recordings.
fn groups(design: &str, random: &mut Random) -> Vec<Vec<usize>> {
    let sizes = |sizes: [usize; 2]| [vec![vec![0]; sizes[0]], vec![vec![1]; sizes[1]]].concat();
    match design {
        "few" => sizes([4, 4]),
        "unequal groups" | "unequal variances" => sizes([20, 5]),
        "age" => sizes([12, 12]),
        "unequal recordings" => (0..20)
            .map(|infant| if infant < 12 { vec![0] } else { vec![1; random.random_range(1..=STRETCHES)] })
            .collect(),
        "paired" => vec![vec![0, 1]; 10],
        "unequal responses" => vec![[[0; 4], [1; 4]].concat(); 8],
        "three groups" => (0..21).map(|infant| vec![infant % 3; 1 + infant % 2]).collect(),
        _ => (0..18).map(|infant| [&[0, 1][..], &[0], &[0, 1], &[1]][infant % 4].to_vec()).collect(),
    }
}

/// The share of the findings that are significant, for each of the three features and for rare events alone.
fn rejected(infants: &[Vec<[f64; 3]>], design: &str, adjust: &[&str]) -> [f64; 4] {
    let one = |seed: u64| {
        let mut random = stream(seed, design, 0);
        let mut drawn: Vec<&Vec<[f64; 3]>> = infants.iter().collect();
        drawn.shuffle(&mut random);
        let (mut members, mut means, mut variances, mut runs, mut rare) = (vec![], vec![], vec![], vec![], vec![]);
        for (infant, levels) in groups(design, &mut random).into_iter().enumerate() {
            let (mut stretches, proneness) = (drawn[infant].clone(), random.random_range(-1.3..1.3_f64).exp());
            stretches.shuffle(&mut random);
            // What the second group does to this infant, which is nothing on average.
            let is_uneven = ["unequal variances", "unequal responses"].contains(&design);
            let response = if is_uneven { random.random_range(-1.0..1.0_f64) } else { 0.0 };
            for (level, [mean_ms, variance_ms2, count]) in levels.into_iter().zip(stretches) {
                // The second group is older by two weeks, and age alone moves every measure.
                let age = if design == "age" { 2.0 * level as f64 + random.random_range(-2.0..2.0) } else { 0.0 };
                let shift = response * level as f64;
                let (factor, hours) = ((0.4 * age + shift).exp(), random.random_range(0.3..3.0));
                let chance = hours * factor * proneness * random.random_range(-0.7..0.7_f64).exp() / 200.0;
                members.push(member(infant, level, age));
                means.push(mean_ms + 15.0 * age + 80.0 * shift);
                variances.push(variance_ms2 * factor);
                runs.push((count, factor.recip()));
                rare.push(((0..200).filter(|_| random.random::<f64>() < chance).count() as f64, hours));
            }
        }
        let measures = [measure(means, false), measure(variances, true), rate(runs), rate(rare)];
        let column = if design == "three groups" { "overall_q_value" } else { "q_value" };
        let alone = |own| compare(&members, "group", adjust, &[own])[0].get(column).as_f64();
        measures.map(alone).to_vec()
    };
    let p_values: Vec<Vec<Option<f64>>> = (0..COHORTS).into_par_iter().map(one).collect();
    std::array::from_fn(|place| {
        let rejections: Vec<f64> = p_values.iter().filter_map(|own| Some(f64::from(own[place]? < 0.05))).collect();
        assert!(rejections.len() as f64 > 0.9 * COHORTS as f64, "{design}: {} tests", rejections.len());
        mean(&rejections)
    })
}

#[test]
fn tests_reject_about_one_null_cohort_in_twenty() {
    let rr_ms = intervals_ms();
    let of_infant = |own: &[f64]| own.chunks(BEATS).map(features).collect();
    let infants: Vec<Vec<[f64; 3]>> = rr_ms.par_chunks_exact(BEATS * STRETCHES).map(of_infant).collect();
    let designs = [
        "few",
        "unequal groups",
        "unequal recordings",
        "paired",
        "incomplete",
        "age",
        "unequal variances",
        "unequal responses",
        "three groups",
    ];
    let shares = designs.map(|design| rejected(&infants, design, if design == "age" { &["age"] } else { &[] }));
    let unadjusted = rejected(&infants, "age", &[]);
    println!("{:?}, and without adjustment {unadjusted:?}", designs.iter().zip(shares).collect::<Vec<_>>());
    // Each share has a standard error of 0.011.
    assert!(shares.as_flattened().iter().all(|&share| share < 0.09), "{shares:?}");
    assert!((0.03..0.065).contains(&mean(shares.as_flattened())), "{shares:?}");
    assert!(unadjusted.iter().all(|&share| share > 0.15), "{unadjusted:?}");
}
