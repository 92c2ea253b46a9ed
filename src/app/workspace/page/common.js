// What every step shares: elements, calls to the server, addresses and messages.

const TOKEN = new URLSearchParams(location.search).get("token");
const STOPPED = "The app does not answer, so its window may have been closed. Start it again, and use the page that " +
  "it opens. Your saved sheet, edits and finished recordings are kept.";

/** What the server said at the start: the recent folders, the analyses and the measures. */
let program = null;

const byId = (id) => document.getElementById(id);

/** Children that are strings become text, so nothing from a file is ever read as HTML. */
function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), guarded(value));
    else if (value !== false && value != null) made.setAttribute(name, value === true ? "" : value);
  }
  return fill(made, ...children);
}

function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter((child) => child));
  return parent;
}

/** As `fill`, but the keyboard's focus stays on the control with the same id. */
function refill(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.id;
  fill(parent, ...children);
  if (focused) byId(focused)?.focus();
}

const button = (text, onclick, attributes = {}) => element("button", { type: "button", onclick, ...attributes }, text);
const caption = (...text) => element("p", { class: "caption" }, text);
const toolbar = (...children) => element("div", { class: "toolbar" }, children);
const spread = (...children) => element("div", { class: "spread" }, children);
const stack = (...children) => element("div", { class: "stack" }, children);
const card = (...children) => element("section", { class: "card" }, children);
const badge = (kind, text) => element("span", { class: `badge ${kind}` }, text);
const unseen = (text) => element("span", { class: "unseen" }, text);
const bullets = (texts) => element("ul", {}, texts.map((text) => element("li", {}, text)));
const headings = (...texts) => element("thead", {}, element("tr", {}, texts.map((text) => element("th", { scope: "col" }, text))));
const title = (text, lead) => [element("h1", { tabindex: -1 }, text), lead && element("p", { class: "lead" }, lead)];
const tick = (text, attributes) => element("label", { class: "tick" }, element("input", { type: "checkbox", ...attributes }), text);

/** `choices` are pairs of a value and its text. A value that is not among them is added. */
function select(choices, value, attributes) {
  const all = choices.some(([own]) => own === value) ? choices : [...choices, [value, value]];
  return element("select", attributes, all.map(([own, text]) => element("option", { value: own, selected: own === value }, text)));
}

function field(label, control, help) {
  if (help) control.setAttribute("aria-describedby", `${control.id}-help`);
  return element("div", { class: "field" }, element("label", { for: control.id }, label), control,
    help && element("p", { class: "caption", id: `${control.id}-help` }, help));
}

/** Previous and Next, if there is more than one page. */
function pager(page, size, total, turnTo) {
  const last = Math.ceil(total / size) - 1;
  const turn = (text, id, to) => button(text, () => {
    turnTo(to);
    if (byId(id).disabled) byId(id === "next-page" ? "previous-page" : "next-page").focus();
  }, { id, disabled: to < 0 || to > last });
  return last > 0 && toolbar(turn("Previous page", "previous-page", page - 1),
    element("span", { class: "caption" }, `${page * size + 1} to ${Math.min(total, (page + 1) * size)} of ${total}`),
    turn("Next page", "next-page", page + 1));
}

function showDialog(heading, isNarrow, ...content) {
  const dialog = fill(byId("dialog"), stack(element("h2", { id: "dialog-title" }, heading), content));
  dialog.className = isNarrow ? "narrow" : "";
  if (!dialog.open) dialog.showModal();
  return dialog;
}

const closeDialog = () => byId("dialog").close();

/** Shows an error that nothing nearer to its cause has caught. */
function guarded(action) {
  return async (...given) => {
    try {
      await action(...given);
    } catch (error) {
      closeDialog();
      fill(byId("trouble"), worded(error.message)).hidden = false;
      byId("trouble").scrollIntoView({ block: "nearest" });
    }
  };
}

async function call(name, request = {}) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
  const response = await fetch(`/api/${name}?token=${TOKEN}`, options).catch(() => null);
  if (!response) throw new Error(STOPPED);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** The step, the folder and the result stand after the # of the address, so that Back and Reload work. */
const here = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
const address = (step, more = {}) => `#${new URLSearchParams({ step, ...(sheet && { folder: sheet.folder }), ...more })}`;
const link = (text, href, attributes = {}) => element("a", { class: "button", href, ...attributes }, text);
const onward = (text, step) => link(text, address(step), { class: "button primary" });

const count = (number, thing) => `${number.toLocaleString("en")} ${thing}${number === 1 ? "" : "s"}`;
const lastPart = (path) => path.split(/[\\/]/).pop();
const folderName = (folder) => lastPart(folder) || program.root_name;
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const unique = (values) => [...new Set(values)];
const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

/** The page's control for each flag that a message may name. */
const CONTROLS = {
  ecg: "ECG", resp: "Breathing", rate: "Sampling rate", kind: "The table holds", unit: "Unit of time",
  out: "Name of the results", by: "Compare by", adjust: "Adjust for", reference: "Reference group", measures: "Measures",
  case: "Label of the cases", control: "Label of the controls", event: "Time of the event", terms: "Terms of the model",
  runs: "Runs of beats", "common-resolution": "Use a common time resolution", skip: "Leave out", from: "Start at",
  to: "End at", clock: "Show the time of day", window: "Window length", clean: "Cleaning method", periods: "File of periods",
  settings: "File of settings", set: "Other settings", seed: "Random seed", "spo2-target": "SpO2 target range",
  "without-bradycardias": "Leave bradycardias out", "by-state": "Windows by sleep state", bradycardia: "Bradycardia rule",
  desaturation: "Desaturation rule", "trend-bradycardia": "Trend bradycardia rule", preset: "Match another tool",
};
/** These are given in a column of the sheet. */
const COLUMN_FLAGS = ["beats", "breaths", "spo2", "hr", "states", "start", "weight-g", "pma-weeks"];
const controlName = (flag) => CONTROLS[flag] ?? capital(flag.replaceAll("-", " "));

/** A message of the command's, with the page's controls in the place of its flags. */
function worded(message) {
  const isOffered = (flag) => flag in CONTROLS || program?.tasks.some((task) => task.flags.some(({ name }) => name === flag));
  const text = message
    .replace(/\b([Pp])ass(?= (?:both |another |their rate as )?--)/g, (_, first) => (first === "p" ? "choose" : "Choose"))
    .replace(/(?<![\w-])--([a-z][a-z0-9-]*)(?: (?:HZ|NAME|FILE)\b| <\w+>)?/g, (whole, flag) => {
      if (COLUMN_FLAGS.includes(flag)) return `the sheet's column “${flag.replace("-", "_")}”`;
      return isOffered(flag) ? `“${controlName(flag)}”` : whole;
    })
    .replace(/`neorhythm measures`/g, "the list of measures");
  // A file's or a column's name keeps its case.
  return (/^[a-z]+[ ,]/.test(text) ? capital(text) : text) + (/[.?]$/.test(text) ? "" : ".");
}

function commandBox(command) {
  const copy = button("Copy the command", async () => {
    await navigator.clipboard.writeText(command);
    copy.textContent = "Copied";
  });
  return [element("pre", { class: "command" }, command.split(/(--[\w-]+)/).map((part, index) => element("span", { class: index % 2 === 1 && "flag" }, part))),
    spread(element("span", { class: "caption" }, "Run it in the folder ", element("code", { class: "root" }, program.root)), copy)];
}
