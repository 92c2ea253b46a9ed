// Step 3: the cohort sheet as a grid, with its problems beside their cells.

const ROWS_A_PAGE = 100;
const PERIOD_COLUMNS = ["period", "from", "to"];
const COLUMN_HELP = {
  recording: "The recording's file.",
  subject: "The infant. Give all recordings of one infant the same subject.",
  group: "The infant's group, such as sepsis or control.",
  pma_weeks: "Postmenstrual age at the recording, such as 30+5.",
  ga_weeks: "Gestational age at birth, such as 28+2.",
  weight_g: "Weight at the recording in grams, such as 1250.",
  sex: "The infant's sex.",
  period: "The name of a stretch of the recording, such as before or after.",
  from: "Where the stretch starts: 30m or 2h from the start, or a time of day such as @22:00.",
  to: "Where the stretch ends: 30m or 2h from the start, or a time of day such as @06:00.",
};

/** The messages about each cell, and those about no row. A message names its row by number, and often its column. */
function placedMessages() {
  const [byCell, general] = [new Map(), []];
  const rowOn = new Map([...sheet.lines].map(([row, line]) => [line, sheet.rows.indexOf(row)]));
  const { problems = [], warnings = [] } = sheet.stored ?? {};
  for (const [message, isProblem] of [...problems.map((text) => [text, true]), ...warnings.map((text) => [text, false])]) {
    const match = /^row (\d+)[^:]*: (.*)/is.exec(message);
    const row = rowOn.get(Number(match?.[1])) ?? -1;
    if (row < 0) {
      general.push(message);
      continue;
    }
    const words = match[2].replace(/'[^']*'/g, "").split(/[^\p{L}\p{N}_]+/u);
    const column = words.map((word) => (word ? sheet.place(word) : -1)).find((place) => place >= 0) ?? sheet.place("recording");
    const id = `cell-${row}-${column}`;
    byCell.set(id, [...(byCell.get(id) ?? []), { text: match[2], isProblem, row }]);
  }
  for (const { row, column, text } of otherSpellings()) {
    const id = `cell-${row}-${column}`;
    byCell.set(id, [...(byCell.get(id) ?? []), { text, isProblem: false, row }]);
  }
  return { byCell, general };
}

/** The cells that differ only in capitals from the commonest spelling in their column. */
function otherSpellings() {
  return variables().flatMap((key) => {
    const [cells, counts, usual] = [sheet.rows.map((row) => sheet.cell(row, key)), new Map(), new Map()];
    cells.forEach((cell) => counts.set(cell, (counts.get(cell) ?? 0) + 1));
    for (const [cell, number] of counts) if (number > (counts.get(usual.get(cell.toLowerCase())) ?? 0)) usual.set(cell.toLowerCase(), cell);
    return cells.flatMap((cell, row) => {
      const other = usual.get(cell.toLowerCase());
      return cell === other ? [] : { row, column: sheet.place(key), text: `“${cell}” and “${other}” differ only in capitals, and count as one group` };
    });
  });
}

function sheetStep() {
  const [table, pages, notices] = [element("table", { "aria-label": "Cohort sheet" }), element("div"), element("div")];
  const [said, hint] = [element("p", { role: "status", id: "said" }), caption("\u00a0")];
  const undo = button("Undo", () => { sheet.undo(); redraw("The last change was undone."); });
  let page = 0;
  /** As in a spreadsheet, typing replaces the content of any cell but this one. */
  let edited = null;

  function focusCell(row, column) {
    if (row < 0 || row >= sheet.rows.length || column < 0 || column >= sheet.columns.length) return;
    if (Math.floor(row / ROWS_A_PAGE) !== page) {
      page = Math.floor(row / ROWS_A_PAGE);
      redraw();
    }
    byId(`cell-${row}-${column}`).focus();
    byId(`cell-${row}-${column}`).select();
    edited = null;
  }

  function change(apply) {
    let text;
    sheet.change(() => { text = apply(); });
    closeDialog();
    redraw(text);
  }

  function redraw(text) {
    page = Math.max(0, Math.min(page, Math.ceil(sheet.rows.length / ROWS_A_PAGE) - 1));
    const first = page * ROWS_A_PAGE;
    const cell = (value, row, column) => element("td", {}, element("input", {
      id: `cell-${row}-${column}`, value, "aria-label": `${sheet.columns[column]}, row ${row + 2}`, autocomplete: "off", spellcheck: "false",
      class: sheet.key(column) === "recording" && "path",
    }));
    // Rows are numbered as in a spreadsheet and in messages, where the headings are row 1.
    refill(table, headings("Row", ...sheet.columns.map((name, column) =>
      button(name || "(no name)", () => columnDialog(column, change), { id: `column-${column}`, "aria-label": `Column ${name}` }))),
    element("tbody", {}, sheet.rows.slice(first, first + ROWS_A_PAGE).map((cells, offset) => element("tr", {},
      element("th", { scope: "row" }, button(`${first + offset + 2}`, () => rowDialog(cells, change), { id: `row-${first + offset}`, "aria-label": `Row ${first + offset + 2}` })),
      cells.map((value, column) => cell(value, first + offset, column))))));
    refill(pages, pager(page, ROWS_A_PAGE, sheet.rows.length, (to) => { page = to; redraw(); }));
    if (text) said.textContent = text;
    showMessages();
  }

  function showMessages() {
    const { byCell, general } = placedMessages();
    undo.disabled = sheet.earlier.length === 0;
    for (const input of table.querySelectorAll("input")) {
      const messages = byCell.get(input.id) ?? [];
      const isRefused = messages.some(({ isProblem }) => isProblem);
      input.nextSibling?.remove();
      input.parentNode.className = isRefused ? "refused" : messages.length > 0 ? "doubted" : "";
      input.setAttribute("aria-invalid", isRefused);
      input.setAttribute("aria-describedby", `${input.id}-message`);
      if (messages.length > 0) input.after(element("p", { id: `${input.id}-message` }, messages.map(({ text }) => worded(text)).join(" ")));
    }
    const refused = [...byCell].filter(([, messages]) => messages.some(({ isProblem }) => isProblem)).map(([id]) => id);
    refill(notices, (refused.length > 0 || general.length > 0) && element("div", { class: "warning" },
      refused.length > 0 && toolbar(`${count(refused.length, "cell")} must be corrected before the sheet can be used.`,
        button("Go to the first", () => focusCell(...placeOf({ id: refused[0] })), { id: "first-problem" })),
      general.length > 0 && bullets(general.map(worded))));
  }

  const placeOf = (input) => input.id.split("-").slice(1).map(Number);
  const onCell = (type, handle) => table.addEventListener(type, guarded((event) => event.target.tagName === "INPUT" && handle(event, ...placeOf(event.target))));
  const edit = (input) => {
    edited = input;
    input.setSelectionRange(input.value.length, input.value.length);
  };
  onCell("input", ({ target }, row, column) => {
    edited = target;
    sheet.change(() => { sheet.rows[row][column] = target.value; }, target);
  });
  onCell("mousedown", (event, row, column) => {
    if (event.target === edited) return;
    event.preventDefault();
    focusCell(row, column);
    if (event.detail > 1) edit(event.target);
  });
  // A look at another window does not end the editing.
  onCell("focusout", () => { if (document.hasFocus()) edited = null; });
  onCell("change", () => sheet.save());
  onCell("focusin", ({ target }, row, column) => {
    hint.textContent = COLUMN_HELP[sheet.key(column)] ?? "\u00a0";
    if (target !== edited) target.select();
  });
  onCell("keydown", (event, row, column) => {
    const { selectionStart: start, selectionEnd: end, value } = event.target;
    const isWhole = event.target !== edited && end - start === value.length;
    const step = {
      ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [event.shiftKey ? -1 : 1, 0],
      ArrowLeft: (isWhole || end === 0) && [0, -1], ArrowRight: (isWhole || start === value.length) && [0, 1],
    }[event.key];
    if (event.key === "F2") edit(event.target);
    if (event.key === "Escape") byId("after-grid").focus();
    if (!step || event.isComposing || event.altKey) return;
    event.preventDefault();
    focusCell(row + step[0], column + step[1]);
  });
  onCell("paste", (event, row, column) => {
    const block = pastedCells(event.clipboardData.getData("text/plain"));
    if (block.length === 1 && block[0].length === 1) return;
    event.preventDefault();
    change(() => paste(block, row, column));
  });

  const addRow = () => {
    change(() => { sheet.rows.push(sheet.newRow()); });
    focusCell(sheet.rows.length - 1, sheet.place("recording"));
  };
  const addColumn = () => columnDialog(null, (apply) => {
    change(apply);
    focusCell(page * ROWS_A_PAGE, sheet.columns.length - 1);
  });
  const next = onward("Next: the analysis", "analysis");
  next.id = "after-grid";
  sheet.onSaved = showMessages;
  redraw();
  return [title("Describe the infants", "Type into the cells, or copy a table in Excel, click a cell here and press Ctrl+V. " +
    "If you copy the headings and a column of file names too, each row finds its own recording. Double-click a cell to edit its text."),
  stack(spread(toolbar(button("Add a column", addColumn), button("Add a row", addRow), undo, button("Open another sheet", sheetDialog)),
    element("span", { id: "saving", class: "caption" }, savingText())),
  sheet.found.sheet_problem && element("p", { class: "warning" }, worded(sheet.found.sheet_problem)),
  said, element("div", { class: "grid" }, table), notices, spread(hint, pages, next))];
}

/** `column` is null for a new one. */
function columnDialog(column, change) {
  const name = sheet.columns[column] ?? "";
  if (column !== null && sheet.key(column) === "recording") {
    return showDialog(`The column ${name}`, true, element("p", {}, "It holds the path of each recording, counted from the sheet's folder, and every sheet needs it."),
      toolbar(button("Close", closeDialog)));
  }
  const input = element("input", { id: "column-name", value: name, required: true, pattern: "[^,]*[^, ][^,]*", title: "A name without a comma", autocomplete: "off" });
  const apply = (typed) => change(() => {
    const isNamesake = (own, index) => [own, sheet.key(index)].some((text) => text.toLowerCase() === typed.toLowerCase());
    const empty = sheet.columns.findIndex((own, index) => index !== column && isNamesake(own, index) && sheet.isEmpty(index));
    const kept = sheet.columns[empty] ?? typed;
    if (column === null) sheet.addColumn(kept);
    else sheet.columns[column] = kept;
    if (empty >= 0) sheet.removeColumn(empty);
    return empty >= 0 && column !== null && `The column ${name} has replaced the empty column ${kept}.`;
  });
  const onsubmit = (event) => {
    event.preventDefault();
    apply(input.value.trim());
  };
  const remove = () => change(() => {
    sheet.removeColumn(column);
    return `The column ${name} was deleted. Undo brings it back.`;
  });
  const usual = column === null ? Object.keys(COLUMN_HELP).filter((key) => sheet.place(key) < 0 && !PERIOD_COLUMNS.includes(key)) : [];
  showDialog(column === null ? "Add a column" : `The column ${name}`, true, element("form", { class: "stack", onsubmit },
    field("Name of the column", input, "Any name will do, such as caffeine or hospital."),
    spread(toolbar(element("button", { class: "primary" }, column === null ? "Add" : "Rename"), button("Cancel", closeDialog)),
      column !== null && button("Delete the column", remove))),
  usual.length > 0 && [element("b", {}, "Or add one that the studies know"),
    element("div", { class: "usual" }, usual.map((key) => [button(key, () => apply(key)), element("span", { class: "caption" }, COLUMN_HELP[key])]))]);
}

function rowDialog(row, change) {
  const addPeriod = () => change(() => {
    PERIOD_COLUMNS.filter((key) => sheet.place(key) < 0).forEach(columnCalled);
    const copy = repeatRow(row);
    PERIOD_COLUMNS.forEach((key) => { copy[columnCalled(key)] = ""; });
    return "Give each row of this recording its own period, from and to, such as before, 0m and 30m.";
  });
  const remove = () => change(() => {
    sheet.rows.splice(sheet.rows.indexOf(row), 1);
    return "The row was deleted, and its recording is still on disk. Undo brings the row back.";
  });
  showDialog(`Row ${sheet.rows.indexOf(row) + 2}: ${sheet.cell(row, "recording")}`, true,
    element("p", {}, "To compare stretches of one recording, such as before and after a feed, give it a row for each period."),
    toolbar(button("Add a period", addPeriod), button("Delete the row", remove), button("Cancel", closeDialog)));
}

async function sheetDialog() {
  if (!(await sheet.save())) return;
  const { sheets, deeper_sheets: deeper } = await call("open", { folder: sheet.folder });
  const open = (name) => async () => {
    closeDialog();
    await reopenFolder(name);
  };
  showDialog("Open another sheet", true,
    element("p", {}, "A sheet is a CSV or Excel file in this folder, with a column called recording."),
    sheets.map((name) => toolbar(button(name, open(name)))),
    deeper.length > 0 && caption(`To use ${deeper.slice(0, 5).join(" or ")}, choose its own folder in step 1.`),
    toolbar(button("Start a new sheet", open("")), button("Cancel", closeDialog)));
}
