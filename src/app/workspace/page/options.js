// A control for each flag that the program offers. `values` maps a flag's name to its text.

const NOT_VARIABLES = ["recording", "subject", "notes", "from", "to", "start", ...READING_COLUMNS.filter((key) => !["spo2", "hr"].includes(key))];
const FAMILY_NAMES = {
  events: "Events", time_domain: "Heart rate variability (HRV): time domain", spectrum: "HRV: frequency domain", long_term: "HRV: long term",
  geometric: "HRV: geometric", fluctuation: "Detrended fluctuation analysis", leaders: "Multifractal analysis", visibility: "Visibility graphs",
  characteristics: "Heart rate characteristics", rsa: "Respiratory sinus arrhythmia", prsa: "Phase-rectified signal averaging",
  trend_levels: "Monitor trends: levels", trend_events: "Monitor trends: events", cross_correlation: "Monitor trends: cross-correlation",
  oxygenation: "Monitor trends: oxygenation",
};
const TREND_FAMILIES = ["trend_levels", "trend_events", "cross_correlation", "oxygenation"];
/** What else a measure is sought by. */
const OTHER_NAMES = { mean_rr_ms: "mean heart rate bpm pulse", sdnn_ms: "sd of heart rate" };
/** Labels that plainly mark a reference group, the plainest first. More words may follow, as in "before feed". */
const REFERENCE_WORDS = ["pre", "before", "baseline", "controls?", "placebo", "no", "none"];
const MISSING_LABEL = /^(n\/?a|nan|unknown|-+)$/i;
/** Where the command's help speaks of typing what the page lets one pick. */
const PAGE_HELP = {
  by: "A column of the sheet, with groups or numbers.",
  reference: "The other groups are compared with this one.",
  adjust: "Other columns that could explain a difference, such as the age.",
  settings: "A text file with the settings from the end of a report, or the run.json of an earlier run, in this folder.",
  set: "Such as hrv.entropy.r_sd=0.15. Put a semicolon between several.",
  case: "As it is written in the column group. Put a semicolon between several.",
  control: "As it is written in the column group. Put a semicolon between several.",
};

const listIn = (text) => (text ? text.split(",") : []);
const variables = () => sheet.columns.map((_, index) => sheet.key(index)).filter((key) => key && !NOT_VARIABLES.includes(key) && sheet.values(key).length > 0);
const same = (values) => values.map((value) => [value, value]);

/** Nothing for a column of many numbers, whose effect is per unit. */
function referenceLevels(column) {
  const typed = column ? sheet.values(column).filter((level) => !MISSING_LABEL.test(level)) : [];
  const small = typed.map((level) => level.toLowerCase());
  const levels = typed.filter((_, index) => small.indexOf(small[index]) === index);
  return levels.length > 2 && levels.every((level) => /^[-\d]/.test(level)) ? [] : levels;
}

/** Empty if no level stands out. Among several numbers 0 does not, since a reference would turn them into groups. */
function obviousReference(column) {
  const levels = referenceLevels(column);
  const fitting = REFERENCE_WORDS.map((word) => levels.filter((level) => new RegExp(`^${word}($|[ _-])`, "i").test(level)));
  return fitting.find((found) => found.length === 1)?.[0] ?? (levels.length === 2 && levels.includes("0") ? "0" : "");
}

/** `set(name, value)` records a choice. */
function flagField(flag, values, set) {
  const { name, value_name: valueName } = flag;
  const [id, value, label] = [`flag-${name}`, values[name] ?? "", controlName(name)];
  const help = PAGE_HELP[name] ?? capital(worded(flag.help.replace(/\[default: (.*)\]/, "(by default: $1)")));
  const list = (none, choices) => field(label, select([["", none], ...same(choices)], value, { id, onchange: ({ target }) => set(name, target.value) }), help);
  const ticks = (choices) => element("fieldset", { class: "field wide", id }, element("legend", {}, label),
    element("div", { class: "ticks" }, unique([...choices, ...listIn(value)]).map((choice, index) => tick(choice, {
      id: `${id}-${index}`, checked: listIn(value).includes(choice), onchange: ({ target }) => set(name, toggled(values[name], choice, target.checked)),
    }))), caption(choices.length > 0 ? help : "The sheet has no other filled column."));

  if (valueName === null) {
    return element("div", { class: "field" }, tick(label, { id, checked: Boolean(value), onchange: ({ target }) => set(name, target.checked ? "yes" : "") }), caption(help));
  }
  if (name === "measures") return measuresField(id, values, set);
  if (name === "adjust") return ticks(variables().filter((key) => key !== values.by));
  if (name === "reference") {
    // Without the flag, the command takes the first in the sheet.
    const levels = referenceLevels(values.by);
    return levels.length > 0 && field(label, select(same(levels), value || levels[0], { id, onchange: ({ target }) => set(name, target.value) }), help);
  }
  if (valueName === "COLUMN") return list("Choose a column…", variables());
  if (valueName === "FILE") return list("None", sheet.found.tables);
  if (flag.choices.length > 0) return flag.is_list ? ticks(flag.choices) : list("Default", flag.choices);
  return field(label, element("input", { id, value, autocomplete: "off", oninput: ({ target }) => set(name, target.value.trim()) }), help);
}

function toggled(text, item, isOn) {
  return [...listIn(text).filter((other) => other !== item), ...(isOn ? [item] : [])].join(",");
}

function measuresField(id, values, set) {
  const labelOf = ({ label, unit, family }) => (unit ? `${label} (${unit})` : label) + (TREND_FAMILIES.includes(family) ? ", from monitor trends" : "");
  const chosen = element("p", { class: "caption", role: "status" });
  const describe = () => {
    const names = listIn(values.measures).map((name) => program.measures.filter(({ column }) => column === name).map(labelOf)[0] ?? name);
    chosen.textContent = names.length > 0 ? `Chosen: ${names.join("; ")}.` : "None is ticked, so the default set is used.";
  };
  const box = (measure) => {
    const made = tick(labelOf(measure), {
      checked: listIn(values.measures).includes(measure.column),
      onchange: ({ target }) => {
        set("measures", toggled(values.measures, measure.column, target.checked));
        describe();
      },
    });
    made.title = measure.meaning ?? "";
    made.dataset.words = `${measure.label} ${measure.column} ${OTHER_NAMES[measure.column] ?? ""} ${FAMILY_NAMES[measure.family] ?? measure.family}`.toLowerCase();
    return made;
  };
  // One definition may give several columns, as for each scale of an entropy.
  const isShared = (measure) => program.measures.some((other) => other !== measure && other.family === measure.family && labelOf(other) === labelOf(measure));
  const named = program.measures.map((measure) => (isShared(measure) ? { ...measure, label: `${measure.label} [${measure.column}]` } : measure));
  const groups = unique(named.map(({ family }) => family)).map((family) => element("fieldset", {},
    element("legend", {}, FAMILY_NAMES[family] ?? capital(family.replaceAll("_", " "))),
    element("div", { class: "ticks" }, named.filter((measure) => measure.family === family).map(box))));
  const search = ({ target }) => groups.forEach((group) => {
    const boxes = [...group.querySelectorAll("label")];
    boxes.forEach((made) => { made.hidden = !made.dataset.words.includes(target.value.trim().toLowerCase()); });
    group.hidden = boxes.every((made) => made.hidden);
  });
  describe();
  return element("fieldset", { class: "field wide", id }, element("legend", {}, "Measures"), chosen,
    element("details", {}, element("summary", {}, "Choose the measures"), stack(
      element("input", { type: "search", "aria-label": "Find a measure", placeholder: "Find a measure, such as SDNN or apnoea", oninput: search }),
      caption("For the heart rate from an ECG or a list of beats, tick Mean RR: 400 ms is 150 bpm. Measures from monitor trends need " +
        "the numbers that a monitor stores, such as its heart rate and SpO2 every second."),
      element("div", { class: "measures" }, groups))));
}

/** The flags as the server takes them. */
function chosenFlags(task, values) {
  return task.flags.filter(({ name }) => values[name]).flatMap(({ name, repeats, is_list: isList }) =>
    (repeats && !isList ? values[name].split(";") : [values[name]]).map((value) => [name, value.trim()]).filter(([, value]) => value));
}
