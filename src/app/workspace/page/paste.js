// Cells that are pasted from a spreadsheet.

const FILE_HEADING = /^(recording|file)s?([ _]?(name|path))?$/i;
const INFANT_HEADING = /^((subject|subj|baby|infant|patient|participant|neonate|newborn|child)([ _-]*(id|no\.?|nr\.?|number|code|#))?|(study[ _-]*)?id)$/i;

/** Rows of cells from tab-separated text, in which a spreadsheet quotes a cell that has a line break. */
function pastedCells(text) {
  const rows = [[]];
  const cell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/y;
  const plain = text.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  for (let match; (match = cell.exec(plain)); ) {
    rows.at(-1).push((match[1]?.replaceAll('""', '"') ?? match[2]).replace(/\s+/g, " ").trim());
    if (match[3] === "") break;
    if (match[3] === "\n") rows.push([]);
  }
  return rows;
}

/** For each way of writing a recording's name, the recordings that it could mean. */
function spellings() {
  const found = new Map();
  for (const recording of sheet.recordings()) {
    const path = plainPath(recording);
    const bare = [path, lastPart(path)].flatMap((name) => [name, name.replace(/\.\w+(\.gz)?$/, ""), name.replace(/_ecg(\.\w+)?$/, "")]);
    for (const spelling of unique(bare)) found.set(spelling, [...(found.get(spelling) ?? []), recording]);
  }
  return found;
}

const plainPath = (text) => text.toLowerCase().replaceAll("\\", "/").replace(/^\.\//, "");

/** Returns what was done, in words. */
function paste(block, rowIndex, columnIndex) {
  const known = spellings();
  const recordingOf = (text = "") => (known.get(plainPath(text))?.length === 1 ? known.get(plainPath(text))[0] : null);
  const matches = block[0].map((_, column) => block.slice(1).filter((row) => recordingOf(row[column])).length);
  const named = block[0].findIndex((heading) => FILE_HEADING.test(heading));
  const key = named >= 0 ? named : matches.indexOf(Math.max(...matches));
  const hasNames = block[0].length > 1 && matches[key] > 0 && (named >= 0 || 2 * matches[key] >= block.length - 1);
  if (hasNames && !recordingOf(block[0][key])) {
    // Files may be named after their infants, and then the names are also a column in their own right.
    const headings = block[0].map((heading) => (FILE_HEADING.test(heading) ? null : heading));
    return underHeadings(headings, (columns) => pasteByName(block.slice(1), key, columns, recordingOf));
  }
  const isHeading = (text) => INFANT_HEADING.test(text) || sheet.columns.some((name) => name.toLowerCase() === text.toLowerCase());
  if (block.length > 1 && block[0].some((text) => text && isHeading(text))) {
    return underHeadings(block[0], (columns) => pasteInPlace(block.slice(1), rowIndex, columns));
  }
  const columns = Array.from({ length: Math.max(...block.map((row) => row.length)) }, (_, offset) =>
    (columnIndex + offset < sheet.columns.length ? columnIndex + offset : columnCalled("")));
  // New names over old ones would leave the rest of each row with the wrong recording.
  const own = columns.indexOf(sheet.place("recording"));
  if (own >= 0 && columns.length > 1 && rowIndex < sheet.rows.length && recordingOf(block[0][own]) && sheet.cell(sheet.rows[rowIndex], "recording")) {
    return pasteByName(block, own, columns.with(own, -1), recordingOf);
  }
  return pasteInPlace(block, rowIndex, columns);
}

/** Gives `pasteInto` the column for each heading, or -1 for a null. */
function underHeadings(headings, pasteInto) {
  // Subjects that are already there give way only to their own heading, or to the one that brought them.
  const isFree = (heading) => sheet.values("subject").length === 0 || heading === sheet.infantHeading;
  const hasOwn = headings.some((heading) => /^subject$/i.test(heading));
  const infant = hasOwn ? -1 : headings.findIndex((heading) => INFANT_HEADING.test(heading) && isFree(heading));
  const before = sheet.columns.length;
  const text = pasteInto(headings.map((heading, index) => (heading === null ? -1 : columnCalled(index === infant ? "subject" : heading))));
  if (sheet.columns.length > before) {
    const isMinor = (index) => READING_COLUMNS.includes(sheet.key(index)) || (FIRST_COLUMNS.includes(sheet.key(index)) && sheet.isEmpty(index));
    sheet.arrange([...sheet.columns.keys()].sort((one, other) => isMinor(one) - isMinor(other)));
  }
  if (infant < 0) return text;
  sheet.infantHeading = headings[infant];
  return `${text} The column “${headings[infant]}” names the infant, so it was put into subject, which is shown in the results. ` +
    `The sheet now has ${count(sheet.infants().all, "infant")}.`;
}

/** Adds the column if the sheet lacks it. */
function columnCalled(heading) {
  const place = sheet.columns.findIndex((name, index) => [name, sheet.key(index)].some((own) => own.toLowerCase() === heading.toLowerCase()));
  return heading && place >= 0 ? place : sheet.addColumn(heading || `column_${sheet.columns.length + 1}`);
}

function pasteInPlace(rows, rowIndex, columns) {
  const added = Math.max(0, rowIndex + rows.length - sheet.rows.length);
  rows.forEach((cells, offset) => {
    const row = (sheet.rows[rowIndex + offset] ??= sheet.newRow());
    cells.slice(0, columns.length).forEach((text, index) => { row[columns[index]] = text; });
  });
  return `Pasted ${count(rows.length, "row")} in the order in which they were copied${added ? `, of which ${added} became new rows` : ""}. ` +
    "Check that each stands beside the right recording.";
}

/** Each row goes to the recording that it names. A recording that is named several times gets a row for each. */
function pasteByName(rows, key, columns, recordingOf) {
  const [uses, unmatched] = [new Map(), []];
  for (const cells of rows.filter((row) => row.some((text) => text))) {
    const recording = recordingOf(cells[key]);
    if (!recording) {
      unmatched.push(cells[key] || cells.filter((text) => text).join(" "));
      continue;
    }
    const [own, used] = [sheet.rowsOf(recording), uses.get(recording) ?? 0];
    const row = own[used] ?? repeatRow(own.at(-1));
    uses.set(recording, used + 1);
    columns.forEach((column, index) => { if (column >= 0) row[column] = cells[index] ?? ""; });
  }
  const missed = sheet.recordings().filter((recording) => !uses.has(recording));
  const some = (names) => names.slice(0, 8).map((name) => `“${name}”`).join(", ") + (names.length > 8 ? " and others" : "");
  return [`Matched the pasted rows to ${count(uses.size, "recording")} by their names.`,
    unmatched.length > 0 && `Left out ${count(unmatched.length, "pasted row")} whose name fits no recording, or more than one: ${some(unmatched)}.`,
    missed.length > 0 && `${count(missed.length, "recording")} had no pasted row: ${some(missed)}.`].filter((part) => part).join(" ");
}

function repeatRow(row) {
  const copy = [...row];
  sheet.rows.splice(sheet.rows.indexOf(row) + 1, 0, copy);
  return copy;
}
