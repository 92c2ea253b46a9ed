// The open folder's cohort sheet: its cells, undo, and saving after each change.

const FIRST_COLUMNS = ["recording", "subject", "group"];
const MOST_UNDONE = 50;
const TYPING_PAUSE_MS = 300;

let sheet = null;

/** A name that starts like a formula or a comment would not be read as a path. */
const asPath = (name) => (/^[=+\-@#%'"\s]/.test(name) ? `./${name}` : name);

class Sheet {
  /** `found` is the server's description of the folder. */
  constructor(folder, found) {
    const stored = found.sheet;
    Object.assign(this, { folder, found, stored, earlier: [], changes: 0, savedChanges: 0, saving: null, failure: null });
    this.columns = stored?.grid.columns ?? [...FIRST_COLUMNS];
    this.rows = stored?.grid.rows ?? found.unlisted.map((name) => [asPath(name), "", ""]);
    this.known = new Map(stored?.keys.map((key, index) => [this.columns[index], key]));
    /** Every recording seen so far, in or out of the sheet, with the rows that it had when it was taken out. */
    this.seen = new Map([...this.recordings(), ...found.unlisted.map(asPath)].map((name) => [name, []]));
    /** The line of each row in the file as it was last saved. */
    this.lines = new Map(stored?.lines.map((line, index) => [this.rows[index], line]));
    this.onSaved = () => {};
  }

  /** A column's name as the command knows it. */
  key(index) { return this.known.get(this.columns[index]) ?? this.columns[index]; }
  place(key) { return this.columns.findIndex((_, index) => this.key(index) === key); }
  cell(row, key) { return row[this.place(key)]?.trim() ?? ""; }
  values(key) { return unique(this.rows.map((row) => this.cell(row, key)).filter((value) => value)); }
  recordings() { return this.values("recording"); }
  rowsOf(recording) { return this.rows.filter((row) => this.cell(row, "recording") === recording); }
  newRow(recording = "") { return this.columns.map((_, index) => (this.key(index) === "recording" ? recording : "")); }
  get isSaved() { return this.changes === this.savedChanges; }

  addColumn(name) {
    this.rows.forEach((row) => row.push(""));
    return this.columns.push(name) - 1;
  }

  isEmpty(index) { return this.rows.every((row) => !row[index]?.trim()); }

  /** Keeps the columns at these places, in this order. */
  arrange(places) {
    for (const cells of [this.columns, ...this.rows]) cells.splice(0, cells.length, ...places.map((place) => cells[place] ?? ""));
  }

  removeColumn(index) { this.arrange([...this.columns.keys()].filter((place) => place !== index)); }

  /** As the studies count them: a recording without a subject is an infant of its own. */
  infants() {
    const named = new Set(this.rows.filter((row) => this.cell(row, "subject")).map((row) => this.cell(row, "recording")));
    const unnamed = this.recordings().filter((recording) => !named.has(recording)).length;
    return { all: this.values("subject").length + unnamed, unnamed };
  }

  /** Adds the column if it is needed. */
  set(row, key, value) {
    if (value || this.place(key) >= 0) row[this.place(key) >= 0 ? this.place(key) : this.addColumn(key)] = value;
  }

  /** Changes with the same `cause`, such as the keys typed into one cell, are undone together. */
  change(apply, cause = null) {
    if (cause === null || cause !== this.lastCause) {
      this.earlier = [...this.earlier.slice(1 - MOST_UNDONE), JSON.stringify([this.columns, this.rows])];
    }
    this.lastCause = cause;
    apply();
    this.saveSoon(cause === null ? 0 : TYPING_PAUSE_MS);
  }

  undo() {
    [this.columns, this.rows] = JSON.parse(this.earlier.pop());
    this.lastCause = null;
    this.saveSoon(0);
  }

  saveSoon(delay) {
    this.changes += 1;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.save(), delay);
    showSaving();
  }

  /** Resolves, once every change is on disk or saving has failed, to whether it is. */
  async save(asCopy = false) {
    while (this.saving) await this.saving;
    if (this.isSaved) return true;
    this.saving = this.write(asCopy);
    await this.saving;
    this.saving = null;
    showSaving();
    return !this.failure && this.save();
  }

  async write(asCopy) {
    const [changes, columns, rows] = [this.changes, [...this.columns], [...this.rows]];
    const { name, version } = this.stored ?? {};
    try {
      const stored = await call("sheet/save", { folder: this.folder, name, version, grid: { columns, rows }, as_copy: asCopy });
      this.failure = stored.conflict ? { isConflict: true } : null;
      if (stored.conflict) return;
      Object.assign(this, { stored, savedChanges: changes, copiedFrom: name && name !== stored.name ? name : this.copiedFrom });
      this.found.sheets = unique([...this.found.sheets, stored.name]);
      this.lines = new Map(stored.lines.map((line, index) => [rows[index], line]));
      stored.keys.forEach((key, index) => this.known.set(columns[index], key));
      this.onSaved();
    } catch (error) {
      this.failure = { message: error.message };
    }
  }

  /** A run needs a file, even if nothing has been typed. */
  async store() {
    if (!this.stored) this.changes += 1;
    return this.save();
  }
}

/** `name` chooses a sheet; "" starts a new one. */
async function openFolder(folder, name = null) {
  sheet = new Sheet(folder, await call("open", { folder, sheet: name }));
  forgetGlimpses();
  showSaving();
}

async function reopenFolder(name = sheet.stored?.name) {
  await openFolder(sheet.folder, name);
  await showStep();
}

/** Follows a change that Excel or another tab has made, unless that would drop a change made here. */
async function followOutsideChange() {
  const own = sheet;
  if (!own?.stored || !own.isSaved || byId("dialog").open) return;
  const { changes, stored: { name, version } } = own;
  const isCurrent = await call("sheet/is-current", { folder: own.folder, name, version });
  if (isCurrent || sheet !== own || own.changes !== changes) return;
  const found = await call("open", { folder: own.folder, sheet: name });
  if (sheet !== own || own.changes !== changes) return;
  sheet = new Sheet(own.folder, found);
  if (["recordings", "sheet"].includes(here().step)) await showStep();
}

function savingText() {
  if (sheet.failure) return "Not saved.";
  if (!sheet.isSaved) return "Saving…";
  if (!sheet.stored) return "The sheet is saved in this folder as soon as you change it.";
  if (!sheet.stored.is_whole) return `Changes are saved in a copy, so that ${sheet.stored.name} stays exactly as it is.`;
  return `Saved as ${sheet.stored.name}.${sheet.copiedFrom ? ` ${sheet.copiedFrom} is unchanged.` : ""}`;
}

function showSaving() {
  if (byId("saving")) byId("saving").textContent = savingText();
  const { failure } = sheet;
  byId("sheet-trouble").hidden = !failure;
  if (!failure) return;
  const text = failure.isConflict
    ? `${sheet.stored.name} was changed by another program or in another tab, so your last change is not saved.`
    : `Your last change to the sheet is not saved. ${worded(failure.message)}`;
  refill(byId("sheet-trouble"), element("p", {}, text), toolbar(
    !failure.isConflict && button("Try again", () => sheet.save(), { id: "save-again" }),
    button("Save my version as a copy", () => sheet.save(true), { id: "save-copy" }),
    button("Drop my change and load the file", () => reopenFolder(), { id: "save-drop" })));
}
