// Copies a table to the clipboard, in a form that Excel and Word paste as cells.

const PLAIN_NUMBER = /^[−-]?\d[\d,]*(\.\d+)?(e[−+-]?\d+)?$/;

/** Adds a button to `card` that copies the table rows that `rows()` gives. */
function offerCopying(card, rows = () => card.querySelectorAll("tr")) {
  const button = create("button", { type: "button", className: "copy-table", textContent: "Copy table" });
  const status = create("span", { className: "caption", role: "status" });
  button.addEventListener("click", () => {
    const isCopied = copyCells(cellsOf(rows()));
    if (!isCopied) getSelection().selectAllChildren(card.querySelector("table"));
    status.textContent = isCopied ? "Copied. Paste it into Excel or Word." : "The table is selected. Press Ctrl+C to copy it.";
    setTimeout(() => (status.textContent = ""), 5000);
  });
  const controls = create("div", { className: "toolbar actions" });
  controls.append(button, status);
  card.append(controls);
}

/** Rows of { text, number }. A message under a row becomes that row's last cell. */
function cellsOf(rows) {
  const lines = [];
  for (const row of rows) {
    const cells = [...row.cells].map((cell) => {
      const parts = [...cell.childNodes].map((part) => (part.tagName === "SMALL" ? " " : "") + part.textContent);
      const text = parts.join("").replace(/\s+/g, " ").trim();
      const isNumber = cell.matches("td.number") && PLAIN_NUMBER.test(text);
      return { text, number: isNumber ? text.replaceAll("−", "-").replaceAll(",", "") : null };
    });
    if (row.matches(".message")) lines.at(-1).push(...cells);
    else lines.push(cells);
  }
  const width = lines.reduce((most, cells) => Math.max(most, cells.length), 0);
  const filler = (place) => ({ text: place ? "" : "Message", number: null });
  return lines.map((cells, place) => (cells.length < width ? [...cells, filler(place)] : cells));
}

function copyCells(lines) {
  const escaped = (text) => create("td", { textContent: text }).innerHTML;
  // These attributes give Excel and LibreOffice a number whatever their decimal mark, and keep 007 or 1-2 as text.
  const cell = ({ text, number }, tag) =>
    number === null
      ? `<${tag} style='mso-number-format:"\\@"' sdnum="1033;0;@">${escaped(text)}</${tag}>`
      : `<td align="right" x:num="${number}" sdval="${number}">${escaped(text)}</td>`;
  const rows = lines.map((cells, place) => `<tr>${cells.map((one) => cell(one, place ? "td" : "th")).join("")}</tr>`);
  const html =
    '<html xmlns:x="urn:schemas-microsoft-com:office:excel"><meta charset="utf-8">' +
    `<table border="1" style="border-collapse:collapse">${rows.join("")}</table></html>`;
  const unformatted = ({ text, number }) => number ?? text.replace(/^[=@]/, "'$&");
  const fill = (event) => {
    event.clipboardData.setData("text/html", html);
    event.clipboardData.setData("text/plain", lines.map((cells) => cells.map(unformatted).join("\t")).join("\n"));
    event.preventDefault();
  };
  // Unlike navigator.clipboard, this needs no permission and leaves the attributes in place.
  document.addEventListener("copy", fill);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  return isCopied;
}
