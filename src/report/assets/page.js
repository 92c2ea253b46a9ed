// What every report does: read its data, copy text, sort a table and print.

const DATA = JSON.parse(document.getElementById("data").textContent);

const create = (tag, properties) => Object.assign(document.createElement(tag), properties);

/** Runs the page's own set-up, and says so in the page if that fails. */
async function start(setUp) {
  for (const button of document.querySelectorAll("[data-copies]")) {
    button.addEventListener("click", () => copyText(button));
  }
  for (const card of document.querySelectorAll(".card.table")) offerCopying(card);
  unfoldForPrint();
  keepBracketsWhole();
  const shared = document.getElementById("plotting-script");
  if (shared && !window.Plotly) {
    const url = shared.getAttribute("src");
    return showTrouble(
      `The figures need the file ${url}, which a cohort's reports share. Copy or send the whole folder.`,
    );
  }
  try {
    await setUp();
    document.body.dataset.ready = "true";
  } catch (error) {
    showTrouble(
      `This browser could not draw the figures (${error.message}). Try a current Chrome, Edge, Firefox or Safari.`,
    );
    throw error;
  }
}

/** A narrow table then breaks a cell before its quartiles or interval, and not inside them. */
function keepBracketsWhole() {
  for (const cell of document.querySelectorAll("td.number.long, .table table:not(.sortable) th.number")) {
    const parts = cell.textContent.split(/(\([^)]{1,20}\))/);
    const whole = (textContent) => create("span", { textContent, className: "whole" });
    cell.replaceChildren(...parts.map((part, place) => (place % 2 ? whole(part) : part)));
  }
}

function showTrouble(text) {
  Object.assign(document.getElementById("trouble"), { textContent: text, hidden: false });
}

/** Reads a series that `Packed` in packed.rs wrote. */
async function unpack({ step, order, bytes }) {
  const text = atob(bytes);
  const deflated = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) deflated[index] = text.charCodeAt(index);
  const inflating = new Response(deflated).body.pipeThrough(new DecompressionStream("deflate-raw"));
  const codes = new Uint8Array(await new Response(inflating).arrayBuffer());

  const values = new Float64Array(codes.length);
  const sums = [0, 0];
  let [count, code, weight] = [0, 0, 1];
  for (const byte of codes) {
    code += (byte & 0x7f) * weight;
    weight *= 0x80;
    if (byte >= 0x80) continue;
    let value = code === 0 ? NaN : code % 2 ? (code - 1) / 2 : -code / 2;
    for (let level = order - 1; code !== 0 && level >= 0; level--) value = sums[level] += value;
    values[count++] = value * step;
    code = 0;
    weight = 1;
  }
  return values.subarray(0, count);
}

async function copyText(button) {
  const source = document.getElementById(button.dataset.copies);
  try {
    await navigator.clipboard.writeText(source.innerText);
    button.textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(source);
    button.textContent = "Selected; press Ctrl+C";
  }
  setTimeout(() => (button.textContent = "Copy"), 2500);
}

function unfoldForPrint() {
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll("details:not([open])")];
    for (const details of folded) details.open = true;
  });
  addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)));
}

/** Calls `sort(heading, sign)` at each click on a heading of `table`; a second click turns the order round. */
function onHeadingClick(table, sort) {
  const headings = table.querySelectorAll("th");
  for (const heading of headings) {
    heading.addEventListener("click", () => {
      const descending = heading.getAttribute("aria-sort") === "ascending";
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
      sort(heading, descending ? -1 : 1);
    });
  }
}

const NATURAL_ORDER = new Intl.Collator("en", { numeric: true });

/** Orders numbers or words. What is missing comes last in either direction. */
function compareCells(a, b, sign) {
  if (typeof a === "string") return sign * NATURAL_ORDER.compare(a, b);
  const [hasA, hasB] = [a, b].map(Number.isFinite);
  return hasA && hasB ? sign * (a - b) : hasB - hasA;
}

/** Makes a table sortable in which each tbody is one entry. */
function sortByHeadings(table) {
  onHeadingClick(table, (heading, sign) => {
    const key = (body) => {
      const cell = body.rows[0].cells[heading.cellIndex];
      return "value" in cell.dataset ? parseFloat(cell.dataset.value) : cell.textContent;
    };
    table.append(...[...table.tBodies].sort((a, b) => compareCells(key(a), key(b), sign)));
  });
}
