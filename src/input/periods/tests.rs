use super::*;
use crate::input::{Input, discover, open};
use crate::readers::test_files::Folder;
use crate::readers::test_files::build::Edf;
use crate::recording::Notes;

type Found = Vec<(String, Vec<[f64; 2]>)>;

fn placed(input: &Input) -> (Found, Notes) {
    let mut opened = open(input).unwrap();
    let edges =
        |period: PeriodTime| (period.name, period.spans.iter().map(|span| [span.start_s, span.end_s]).collect());
    (place(&mut opened, &[]).unwrap().into_iter().map(edges).collect(), opened.notes)
}

fn expected(periods: &[(&str, &[[f64; 2]])]) -> Found {
    periods.iter().map(|(name, spans)| (name.to_string(), spans.to_vec())).collect()
}

/// 100 s of ECG from 04:05:06, with an annotation in each of its first records.
fn annotated_edf(folder: &Folder, texts: &[&str]) -> Input {
    let samples = (0..20_000).map(|index| index % 80).collect();
    let mut edf = Edf::new(100, vec![("ECG", samples)]).with_onsets("EDF+C", (0..100).map(f64::from));
    edf.annotations.iter_mut().zip(texts).for_each(|(record, text)| *record += &format!("{text}\x14\0"));
    Input::new(folder.write("night.edf", edf.bytes()))
}

#[test]
fn annotations_give_periods_under_the_words_that_were_asked_for_and_none_of_their_own() {
    let folder = Folder::new();
    let texts = [
        "+10\x155\x14Feed by Mrs Quillon",
        "+30\x14FEED started",
        "+38\x14End of feed",
        "+60\x14No feed",
        "+70\x14Feeding tube",
        "+50\x14Caffeine 5 mg for Jo Quillon",
        "+90\x14Feed",
    ];
    let input = annotated_edf(&folder, &texts);
    let asking =
        |words: &[&str]| Input { annotations: words.iter().map(|word| word.to_string()).collect(), ..input.clone() };
    assert_eq!(placed(&input).0, []);

    let (found, notes) = placed(&asking(&["Feed", "caffeine", "Bath"]));
    let feeds: (&str, &[[f64; 2]]) = ("Feed", &[[10.0, 15.0], [30.0, 38.0]]);
    assert_eq!(found, expected(&[feeds, ("before caffeine", &[[0.0, 50.0]]), ("after caffeine", &[[50.0, 100.0]])]));
    assert_eq!(notes.warnings().filter(|text| text.contains("“Bath”") || text.contains("nor an end")).count(), 2);
    assert!(!format!("{notes:?}").contains("Quillon"));

    let (before, after) = ([[0.0, 10.0], [15.0, 30.0]], [[15.0, 30.0], [38.0, 58.0]]);
    assert_eq!(placed(&asking(&["Feed=20s"])).0, expected(&[("before Feed", &before), feeds, ("after Feed", &after)]));
    assert!(["Feed=30", "=5m", "Feed=soon"].iter().all(|text| check(&asking(&[text])).is_err()));
}

#[test]
fn a_wfdb_note_beside_the_record_divides_it() {
    let folder = Folder::new();
    let samples: Vec<i32> = (0..2000).map(|index| index % 80).collect();
    let header = folder.record("night", "ECG", 200.0, &samples);
    // A comment (code 22) at sample 800, and eight bytes of text (code 63).
    let [note, text] = [22 << 10 | 800, 63 << 10 | 8].map(u16::to_le_bytes);
    folder.write("night.not", [&note[..], &text, b"Caffeine", &[0, 0]].concat());
    let (found, _) = placed(&Input { annotations: vec!["Caffeine".into()], ..Input::new(header) });
    assert_eq!(found, expected(&[("before Caffeine", &[[0.0, 4.0]]), ("after Caffeine", &[[4.0, 10.0]])]));
}

#[test]
fn a_file_names_stretches_by_either_time_and_those_of_one_name_are_one_period() {
    let folder = Folder::new();
    let table = "Period;From;To\nprone;start;10,5\nsupine;@04:05:26;04:06\nProne;1m;5m\nlate;1h;2h\n";
    let input = Input { periods: Some(folder.write("periods.csv", table)), ..annotated_edf(&folder, &[]) };
    let (found, notes) = placed(&input);
    assert_eq!(
        found,
        expected(&[("prone", &[[0.0, 10.5], [60.0, 100.0]]), ("supine", &[[20.0, 54.0]]), ("late", &[])])
    );
    for words in ["“prone” is cut short by 3 min 20 s", "“late” lies outside"] {
        assert!(notes.warnings().any(|text| text.contains(words)), "{notes:?}");
    }
}

#[test]
fn every_slip_in_a_periods_file_is_listed() {
    let folder = Folder::new();
    let table =
        "period,from,to,subject\na,soon,1h\nb,2h,1h\nc,@day2-06:00,@day1-22:00\nd,,\ne,@22:00,@06:00\nf,-5,1h\n";
    let message =
        check(&Input { periods: Some(folder.write("p.csv", table)), ..Input::default() }).unwrap_err().to_string();
    let parts =
        ["6 problems", "every recording", "row 2: from 'soon'", "row 3: to '1h'", "row 4: to", "row 5:", "row 7:"];
    assert!(parts.iter().all(|words| message.contains(words)), "{message}");
}

fn members(sheet: &str) -> (crate::Result<Vec<crate::input::Member>>, Notes) {
    let (folder, mut notes) = (Folder::new(), Notes::default());
    folder.write("a.edf", "");
    folder.write("b.edf", "");
    (discover(&[folder.write("cohort.csv", sheet)], &Input::default(), &mut notes), notes)
}

#[test]
fn each_row_of_a_sheet_has_its_own_range_and_the_rows_of_one_file_are_one_infant() {
    let sheet = "recording,period,from,to,sex\na.edf,before,,2h,f\nb.edf,,,,m\na.edf,after it,@22:00,@06:00,f\n";
    let rows = members(sheet).0.unwrap();
    let names: Vec<[&str; 2]> = rows.iter().map(|row| [row.name.as_str(), row.subject.as_str()]).collect();
    assert_eq!(names, [["a_before", "a"], ["b", "b"], ["a_after_it", "a"]]);
    assert_eq!((rows[0].input.to_s, rows[2].input.from_clock), (Some(7200.0), "22:00".parse().ok()));

    let merged = rows::merge(rows);
    assert_eq!((merged.len(), merged[0].name.as_str(), merged[0].input.range()), (2, "a", [None, None]));
    assert_eq!(["sex", "period"].map(|column| merged[0].columns.get(column).as_str()), [Some("f"), None]);
    // A job travels as JSON.
    let sent: Vec<Period> = serde_json::from_value(serde_json::json!(merged[0].periods)).unwrap();
    assert!(sent.iter().zip(&merged[0].periods).all(|(a, b)| (a.from, a.to) == (b.from, b.to)) && sent.len() == 2);
}

#[test]
fn a_from_column_without_times_passes_through_and_a_slip_among_times_is_refused() {
    for cells in [["home", "Leeds"], ["1", "2"], ["2024-03-01", "2024-03-02"]] {
        let (rows, notes) = members(&format!("recording,from\na.edf,{}\nb.edf,{}\n", cells[0], cells[1]));
        let first = &rows.unwrap()[0];
        assert_eq!((first.input.range(), first.columns.get("from").as_str()), ([None, None], Some(cells[0])));
        assert!(notes.warnings().any(|text| text.contains("only passed through")));
    }
    let sheet =
        "recording,from,to,resp\na.edf,0,1h,\na.edf,1h,2 hours-ish,\na.edf,3h,2h,\na.edf,0,1h,\na.edf,5h,6h,Thorax\n";
    let message = members(sheet).0.unwrap_err().to_string();
    let parts = [
        "4 problems",
        "row 3: to",
        "row 4: to '2h' is not after",
        "row 5: the same recording",
        "row 6: the recording of row 2",
    ];
    assert!(parts.iter().all(|words| message.contains(words)), "{message}");
}

#[test]
fn a_worksheets_times_are_times_of_day_unless_they_are_durations_or_count_from_zero() {
    let read = |format: &str, hours: [f64; 2]| {
        let (folder, mut book) = (tempfile::tempdir().unwrap(), rust_xlsxwriter::Workbook::new());
        let (path, format) = (folder.path().join("sheet.xlsx"), rust_xlsxwriter::Format::new().set_num_format(format));
        let page = book.add_worksheet().write_row(0, 0, ["recording", "from", "to"]).unwrap();
        page.write(1, 0, "a.edf").unwrap().write_row_with_format(1, 1, hours.map(|own| own / 24.0), &format).unwrap();
        book.save(&path).unwrap();
        crate::input::sheet::read(&path, &Input::default(), &mut Notes::default()).unwrap()[0].input.range()
    };
    let typed = |cells: [&str; 2]| cells.map(|cell| cell.parse().ok());
    assert_eq!(read("h:mm", [0.0, 2.5]), typed(["@00:00", "@02:30"]));
    assert_eq!(read("h:mm:ss", [22.0, 6.0]), typed(["@22:00", "@06:00"]));
    assert_eq!(read("h:mm:ss", [0.0, 2.5]), typed(["0", "2h30m"]));
    assert_eq!(read("[h]:mm", [1.0, 2.5]), typed(["1h", "2h30m"]));
}
