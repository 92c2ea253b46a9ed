// Step 4: choosing what to run, and the command that does the same.

/** In the order in which they are offered. A study that is not listed goes by its name, before the last. */
const TASKS = {
  analyze: ["Analyse each recording", "Beats, breaths, events and heart rate variability, with a report for each recording."],
  compare: ["Compare groups", "Test any measure against a column of your sheet, adjusted for other columns."],
  "before-event": ["The hours before an event"],
  "sepsis-hrv": ["Sepsis and heart rate variability"],
  "sepsis-coupling": ["Sepsis and cardiorespiratory coupling"],
  maturation: ["Maturation"],
  "bradycardia-coupling": ["Coupling during bradycardia"],
  "information-transfer": ["Information transfer"],
  predict: ["Apply a saved model", "Apply the model that a study saved to these recordings."],
};

const taskTitle = (name) => TASKS[name]?.[0] ?? capital(name.replaceAll("-", " "));

/** What the form holds, from the choices of an earlier run if there is one. */
function formOf(choices) {
  const values = {};
  for (const [name, value] of choices?.flags ?? []) values[name] = values[name] ? `${values[name]}; ${value}` : value;
  const form = { task: choices?.task ?? "analyze", values: { [choices?.task]: values }, model: choices?.model ?? "", name: "" };
  return { ...form, name: choices && choices.name !== usualName(form) ? choices.name : "" };
}

function usualName({ task, values }) {
  const { by, event } = values[task] ?? {};
  return [task, by || event].filter((part) => part).join("-").replace(/[^\p{L}\p{N}_-]+/gu, "_");
}

/** Shows why a run was refused beside the control that the message names, or else beside Run. */
function showRunProblem(message) {
  document.querySelectorAll(".field > .problem").forEach((earlier) => earlier.remove());
  const control = [...message.matchAll(/--([a-z-]+)/g)].map(([, flag]) => byId(`flag-${flag}`)).find((found) => found);
  const isOfSheet = /\n\s*row \d/.test(message);
  const text = [worded(message.replace(/^[^:\n]*\.(csv|tsv|txt|xlsx): /, "")), isOfSheet && [" ", element("a", { href: address("sheet") }, "Open the sheet.")]];
  if (control && !message.includes("\n")) {
    const outer = control.closest(".field");
    outer.closest("details")?.setAttribute("open", "");
    outer.append(element("p", { class: "problem", role: "alert" }, text));
    (outer.querySelector("select, input, summary") ?? control).focus();
  } else {
    fill(byId("run-problem"), text).hidden = false;
    byId("run").focus();
  }
  return true;
}

/** Only a study's statistics rest on who the infants are. */
function infantsNotice(task) {
  const [{ all, unnamed }, recordings] = [sheet.infants(), sheet.recordings().length];
  const isDoubtful = unnamed > 0 && task !== "analyze";
  return element("p", { id: "infants", class: isDoubtful ? "warning" : "caption" }, `The sheet has ${count(all, "infant")} and ${count(recordings, "recording")}.`,
    unnamed > 0 && [` The column subject is empty for ${count(unnamed, "recording")}, and without it each recording counts as another infant. `,
      "If an infant has several, ", element("a", { href: address("sheet") }, "fill in subject"), " first."]);
}

async function analysisStep({ result }) {
  if (sheet.recordings().length === 0) return [title("There is nothing to analyse", "The sheet lists no recording."), onward("See the recordings", "recordings")];
  await sheet.store();
  const results = await call("results", { folder: sheet.folder });
  const earlier = results.find(({ name, choices }) => choices && (result === undefined || name === result))?.choices;
  if (result !== undefined || !sheet.form) sheet.form = formOf(earlier);
  const { form } = sheet;
  const unclear = unique(sheet.rows.map((row) => knownGlimpse(readingOf(sheet.cell(row, "recording"), row)))).filter((glimpse) => glimpse?.state === "unclear").length;
  const [panel, command, replaces] = [element("div", { class: "stack" }), element("div"), caption()];
  const task = () => program.tasks.find(({ name }) => name === form.task);
  const values = () => (form.values[form.task] ??= {});
  const choices = () => ({ task: form.task, sheet: sheet.stored?.name ?? "", name: form.name || usualName(form), model: form.model, flags: chosenFlags(task(), values()) });

  async function describe() {
    const wanted = choices();
    const present = results.find(({ name }) => name === `results/${wanted.name}`);
    const isSame = JSON.stringify(present?.choices) === JSON.stringify(wanted);
    byId("flag-out")?.setAttribute("placeholder", usualName(form));
    replaces.textContent = `They are saved in results/${wanted.name}` + (!present ? "." : isSame ? ", where finished recordings are reused."
      : ", in place of the earlier results there. Type another name to keep both.");
    const shown = await call("command", { folder: sheet.folder, choices: wanted }).then(commandBox, (error) => caption(worded(error.message)));
    if (JSON.stringify(wanted) === JSON.stringify(choices())) fill(command, shown);
  }

  function set(name, value) {
    values()[name] = value;
    document.querySelectorAll(".field > .problem").forEach((problem) => problem.remove());
    if (name !== "by") return describe();
    Object.assign(values(), { reference: obviousReference(value), adjust: toggled(values().adjust, value, false) });
    return redraw();
  }

  async function run() {
    byId("run-problem").hidden = true;
    try {
      if (await sheet.store()) await startRun(sheet.folder, choices());
    } catch (error) {
      if (!byId("run")) throw error;
      showRunProblem(error.message);
    }
  }

  function redraw() {
    const isMain = (flag) => flag.is_particular || flag.name === "measures" || (form.task.startsWith("sepsis") && ["case", "control"].includes(flag.name));
    const fields = (flags) => element("div", { class: "fields" }, flags.map((flag) => flagField(flag, values(), set)));
    const place = ({ name }) => ["by", "event", "reference", "adjust"].concat(name).indexOf(name);
    const [main, more] = [task().flags.filter(isMain).sort((one, other) => place(one) - place(other)), task().flags.filter((flag) => !isMain(flag))];
    const models = [...results.filter(({ files }) => files.includes("model.json")).map(({ name }) => (name ? `${name}/model.json` : "model.json")),
      ...sheet.found.tables.filter((name) => name.endsWith(".json"))];
    refill(panel, card(stack(element("h2", {}, taskTitle(form.task)),
      task().takes_model && field("Model", select([["", "Choose a model…"], ...same(unique(models))], form.model, {
        id: "model", onchange: ({ target }) => { form.model = target.value; return describe(); },
      }), "The model.json of a study. To use one from another folder, copy it into this one."),
      main.length > 0 && fields(main),
      element("details", { open: more.some(({ name }) => values()[name]) }, element("summary", {}, "More options"), fields(more)),
      element("div", { class: "field" }, element("label", { for: "flag-out" }, CONTROLS.out),
        element("input", { id: "flag-out", value: form.name, placeholder: usualName(form), autocomplete: "off", oninput: ({ target }) => { form.name = target.value.trim(); return describe(); } }), replaces),
      infantsNotice(form.task),
      element("p", { id: "run-problem", class: "warning problem", role: "alert", hidden: true }),
      toolbar(button("Run", run, { id: "run", class: "primary" }), element("span", { class: "caption" }, `on ${count(sheet.recordings().length, "recording")}`,
        unclear > 0 && [", of which ", element("a", { href: address("recordings") }, `${unclear} cannot be used until you make a choice`)])))),
    card(element("h2", {}, "The command that does the same"), command));
    return describe();
  }

  const order = (name) => (name in TASKS ? Object.keys(TASKS).indexOf(name) : Object.keys(TASKS).length - 1.5);
  const offered = [...program.tasks].sort((one, other) => order(one.name) - order(other.name)).map(({ name, about }) => element("label", {},
    element("input", { type: "radio", name: "task", checked: name === form.task, onchange: () => { Object.assign(form, { task: name, name: "" }); return redraw(); } }),
    element("span", {}, element("b", {}, taskTitle(name)), element("span", { class: "caption" }, TASKS[name]?.[1] ?? about))));
  await redraw();
  return [title("Choose an analysis", "The defaults suit a preterm infant. You can cancel a run and resume it later."),
    element("div", { class: "sides analysis" }, element("fieldset", { class: "card tasks", "aria-label": "Analysis" }, offered), panel)];
}
