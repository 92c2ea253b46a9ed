// The look that all plots share, and their resizing.

// Okabe and Ito's palette, without the yellow that is lost on white.
const [BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY] = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#e69f00",
  "#cc79a7",
  "#56b4e9",
];
const [INK, GREY, GRID] = ["#1c2733", "#7d8894", "#e9edf1"];
const PALETTE = [BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK];
const FONT = "Helvetica, Arial, sans-serif";
/** Plain numbers in place of powers of ten. */
const LOG_TICKS = ",.7~g";
/** Words up to this length are never split. */
const SHORTEST_SPLIT = 20;
// On a touch screen a drag must scroll the page.
const IS_TOUCH = matchMedia("(pointer: coarse)").matches;

/** Plotly reads tags and entities in every label, so all text from the data passes through here. */
function plain(text) {
  return String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** The lines of `text`, each as long as `fits(line)` allows. A word that is too long for a line is split. */
function linesOf(text, fits) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && fits(`${lines.at(-1)} ${word}`)) {
      lines[lines.length - 1] += ` ${word}`;
      continue;
    }
    lines.push("");
    // An entity such as &amp; counts as one letter.
    for (const [letter] of word.matchAll(/&\w+;|./gsu)) {
      if (lines.at(-1).length >= SHORTEST_SPLIT && !fits(lines.at(-1) + letter)) lines.push("");
      lines[lines.length - 1] += letter;
    }
  }
  return lines;
}

/** Plain text in lines of about `width` letters. */
function wrapped(text, width) {
  return linesOf(text, (line) => line.length <= width)
    .map(plain)
    .join("<br>");
}

function translucent(colour, opacity) {
  const [red, green, blue] = [1, 3, 5].map((place) => parseInt(colour.slice(place, place + 2), 16));
  return `rgba(${red},${green},${blue},${opacity})`;
}

function axisStyle(extra) {
  const line = { showline: true, linecolor: "#b5bfc9", ticks: "outside", ticklen: 4, tickcolor: "#b5bfc9" };
  return { ...line, type: "linear", gridcolor: GRID, zeroline: false, exponentformat: "power", ...extra };
}

/** The outline of the area between `low` and `high`, in pieces wherever one of them is missing. */
function bandOutline(x, low, high) {
  const outline = { x: [], y: [] };
  let run = [];
  for (let index = 0; index <= x.length; index++) {
    if (Number.isFinite(low[index]) && Number.isFinite(high[index])) run.push(index);
    else if (run.length) {
      const back = [...run].reverse();
      outline.x = outline.x.concat(
        run.concat(back).map((at) => x[at]),
        null,
      );
      outline.y = outline.y.concat(
        run.map((at) => high[at]),
        back.map((at) => low[at]),
        null,
      );
      run = [];
    }
  }
  return outline;
}

function area(outline, fillcolor) {
  return { ...outline, mode: "lines", fill: "toself", fillcolor, line: { width: 0 }, hoverinfo: "skip" };
}

function sharedLayout(width) {
  return {
    width,
    font: { family: FONT, size: 12, color: INK },
    paper_bgcolor: "white",
    plot_bgcolor: "white",
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", bordercolor: GREY, font: { color: INK } },
    dragmode: IS_TOUCH ? false : "zoom",
  };
}

/** Draws or redraws a plot at the width of its element. */
async function drawPlot(element, { traces, layout }, config = {}) {
  const shared = sharedLayout(element.clientWidth);
  await Plotly.react(element, traces, { ...shared, ...layout }, { displayModeBar: false, showTips: false, ...config });
  // These let the print style scale the plot.
  for (const svg of element.querySelectorAll(".main-svg")) {
    svg.setAttribute("viewBox", `0 0 ${shared.width} ${layout.height}`);
  }
  element.style.setProperty("--aspect", shared.width / layout.height);
}

/** Keeps a plot as wide as its card. */
function followWidth(element, redraw) {
  new ResizeObserver(() => {
    const hasChanged = element.layout && element.clientWidth > 0 && element.clientWidth !== element.layout.width;
    if (hasChanged && !matchMedia("print").matches) requestAnimationFrame(redraw);
  }).observe(element);
}
