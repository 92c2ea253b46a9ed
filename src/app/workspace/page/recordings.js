// Step 2: the recordings of the folder, a page at a time.

const RECORDINGS_A_PAGE = 25;
const READ_AT_ONCE = 2;
const MOST_TRACES_LISTED = 4;

function include(recording) {
  const kept = sheet.seen.get(recording) ?? [];
  const restored = kept.map((cells) => sheet.columns.map((name) => cells.get(name) ?? ""));
  sheet.rows.push(...(restored.length > 0 ? restored : [sheet.newRow(recording)]));
}

/** Its rows are kept while the folder is open, so that ticking it again brings them back. */
function exclude(recording) {
  const own = sheet.rowsOf(recording);
  sheet.seen.set(recording, own.map((row) => new Map(sheet.columns.map((name, index) => [name, row[index]]))));
  sheet.rows = sheet.rows.filter((row) => !own.includes(row));
}

function recordingRow(recording, index, row, redraw) {
  const reading = readingOf(recording, row ?? []);
  const glimpse = knownGlimpse(reading);
  const used = glimpse?.traces.filter((trace) => trace.used_as && !glimpse.problem) ?? [];
  const traces = used.length > 0 ? used.slice(0, 2) : glimpse?.traces.slice(0, MOST_TRACES_LISTED) ?? [];
  const change = (apply) => {
    closeDialog();
    sheet.change(() => apply(recording));
    redraw();
  };
  const toggle = ({ target }) => {
    const hasCells = sheet.rowsOf(recording).some((cells) => cells.filter((cell) => cell).length > 1);
    if (target.checked || !hasCells) return change(target.checked ? include : exclude);
    target.checked = true;
    showDialog(`Leave out ${recording}?`, true,
      element("p", {}, "Its row is deleted from the cohort sheet, together with what was entered there. The file stays on disk."),
      toolbar(button("Leave it out", () => change(exclude), { class: "primary" }), button("Cancel", closeDialog)));
  };
  const status = !glimpse ? badge("", "Reading…") : {
    ready: () => [badge("good", "Ready"), glimpse.warnings.length > 0 && element("p", { class: "problem" }, worded(glimpse.warnings[0]),
      glimpse.warnings.length > 1 && ` “Signals” shows ${glimpse.warnings.length - 1} more.`)],
    unclear: () => [badge("asks", "Needs a choice"), element("p", {}, problemText(glimpse))],
    broken: () => badge("bad", "Cannot be read"),
  }[glimpse.state]();
  const action = (text, id, onclick, kind) => button(text, onclick, { id: `${id}-${index}`, "aria-label": `${text}: ${recording}`, class: kind });
  const choose = () => chooseSignals(recording, redraw);
  return element("tr", { class: !row && "left-out" },
    element("td", {}, element("input", { type: "checkbox", id: `use-${index}`, checked: Boolean(row), "aria-label": `Use ${recording}`, onchange: toggle })),
    element("th", { scope: "row" }, recording, glimpse?.format && element("span", { class: "caption" }, `${glimpse.format}, ${glimpse.duration}`)),
    element("td", {}, glimpse?.state === "broken" && element("p", { class: "problem" }, worded(glimpse.problem)),
      element("div", { class: "traces" }, traces.map((trace) => traceFigure(trace, glimpse.isTimeless)))),
    element("td", {}, status),
    element("td", {}, toolbar(glimpse?.state === "unclear" && action("Choose", "signals", choose, "primary"),
      glimpse?.state === "ready" && [action("Signals", "signals", choose), action("Review", "review", () => openReview(recording, asRow(reading)))])));
}

function recordingsStep() {
  sheet.recordings().forEach((name) => sheet.seen.has(name) || sheet.seen.set(name, []));
  const [own, all, { warnings, sheet_problem: sheetProblem }] = [sheet, [...sheet.seen.keys()], sheet.found];
  const notices = [sheetProblem, ...warnings].filter((text) => text).map(worded);
  const notice = notices.length > 0 && element("div", { class: "warning" }, bullets(notices));
  if (all.length === 0) {
    return [title("No recordings were found", `“${folderName(sheet.folder)}” and its subfolders hold no file that neorhythm reads as a ` +
      "recording: EDF, WFDB, CSV, Excel, MATLAB, HDF5 or NumPy."), stack(notice, toolbar(onward("Choose another folder", "folder")))];
  }
  const [body, bar, pages] = [element("tbody"), element("div", { class: "spread" }), element("div")];
  const view = (own.listing ??= { page: 0, onlyProblems: false });
  const [drawn, reading] = [new Map(), new Set()];
  let [checksAll, shown, firstRows] = [false, [], new Map()];
  const readingFor = (name) => readingOf(name, firstRows.get(name) ?? []);

  function redraw() {
    firstRows = new Map(own.rows.map((row) => [own.cell(row, "recording"), row]).reverse());
    const states = new Map(all.map((name) => [name, knownGlimpse(readingFor(name))?.state]));
    const listed = view.onlyProblems ? all.filter((name) => states.get(name) && states.get(name) !== "ready") : all;
    view.page = Math.max(0, Math.min(view.page, Math.ceil(listed.length / RECORDINGS_A_PAGE) - 1));
    shown = listed.slice(view.page * RECORDINGS_A_PAGE, (view.page + 1) * RECORDINGS_A_PAGE);
    drawRows(states);
    drawSummary(states);
    const turnTo = (page) => { view.page = page; redraw(); };
    const place = `${view.page} ${listed.length}`;
    if (pages.dataset.place !== place) refill(pages, pager(view.page, RECORDINGS_A_PAGE, listed.length, turnTo));
    pages.dataset.place = place;
    const waiting = (checksAll ? [...shown, ...all] : shown).filter((name) => !states.get(name) && !reading.has(name));
    unique(waiting).slice(0, READ_AT_ONCE - reading.size).forEach(read);
  }

  /** A row that has not changed stays, so that a click on it is not lost while others load. */
  function drawRows(states) {
    const focused = body.contains(document.activeElement) && document.activeElement.id;
    shown.forEach((name, place) => {
      const look = JSON.stringify([readingFor(name), firstRows.has(name), states.get(name)]);
      if (drawn.get(name)?.look !== look) drawn.set(name, { look, row: recordingRow(name, all.indexOf(name), firstRows.get(name), redraw) });
      const [row, present] = [drawn.get(name).row, body.children[place]];
      if (present !== row) present ? present.replaceWith(row) : body.append(row);
    });
    while (body.children.length > shown.length) body.lastChild.remove();
    if (focused) (byId(focused) ?? byId(focused.replace(/^\w+/, "use")))?.focus();
  }

  const tally = element("span", { id: "tally" });
  const checkAll = button("Check all", () => { checksAll = true; redraw(); });
  const useAll = button("Use all", () => {
    own.change(() => all.filter((name) => !firstRows.has(name)).forEach(include));
    redraw();
  });
  fill(bar, toolbar(tally, checkAll, useAll, tick("Show only problems", {
    checked: view.onlyProblems, onchange: ({ target }) => { view.onlyProblems = target.checked; checksAll ||= target.checked; redraw(); },
  })), onward("Next: the cohort sheet", "sheet"));

  function drawSummary(states) {
    const number = (state) => all.filter((name) => states.get(name) === state).length;
    const [unused, unread] = [all.filter((name) => !firstRows.has(name)).length, number(undefined)];
    const parts = [[number("ready"), "ready"], [number("unclear"), "in need of a choice"], [number("broken"), "unreadable"], [unread, "not yet checked"], [unused, "not used"]];
    fill(tally, element("b", {}, count(all.length, "recording")), `: ${parts.filter(([amount]) => amount).map((part) => part.join(" ")).join(", ")}.`);
    checkAll.hidden = unread === 0 || all.length <= RECORDINGS_A_PAGE;
    useAll.hidden = unused === 0;
  }

  const read = guarded(async (name) => {
    reading.add(name);
    await glimpseOf(readingFor(name));
    reading.delete(name);
    if (body.isConnected && sheet === own) redraw();
  });

  redraw();
  return [title("Check the recordings", "Each row shows a few seconds of the signals that will be used. Make a choice where one is needed. " +
    "A file that cannot be read does not stop the others."),
  stack(notice, bar, element("div", { class: "card table" },
    element("table", { class: "recordings" }, headings("Use", "Recording", "Glimpse", "Status", unseen("Actions")), body)), pages)];
}
