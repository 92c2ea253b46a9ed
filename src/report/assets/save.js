// Saves a figure as SVG or PNG. It is drawn again at a journal's column width, with its title and caption.

/** The label, the width in mm, and whether the title and the caption are drawn. */
const SAVED_SIZES = [
  ["Single column, 85 mm", 85, true],
  ["Double column, 175 mm", 175, true],
  ["85 mm, plot only", 85, false],
  ["175 mm, plot only", 175, false],
];
const MM_PER_INCH = 25.4;
/** At this scale the plots' text of 11 to 12 units is printed at 7.3 to 8 points. */
const UNITS_PER_MM = 108 / MM_PER_INCH;
const PNG_DPI = 300;
const TEXT_MARGIN = 6;
/** Plotly puts the title of an axis at the very edge. */
const PLOT_INSET = 4;
const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

/**
 * Adds the controls that save the figure in `card`.
 *
 * `chartAt(width)` gives { traces, layout, title, subtitle, caption }. A figure that `isWide` starts at double width.
 */
function offerSaving(card, name, isWide, chartAt) {
  const size = create("select", { ariaLabel: "Size of the saved figure" });
  size.append(...SAVED_SIZES.map(([label]) => new Option(label)));
  size.selectedIndex = isWide ? 1 : 0;
  const status = create("span", { className: "caption", role: "status" });
  const button = (format, className, title) => {
    const save = create("button", { type: "button", className, title, textContent: `Save ${format.toUpperCase()}` });
    save.addEventListener("click", async () => {
      status.textContent = "";
      try {
        await saveFigure(chartAt, SAVED_SIZES[size.selectedIndex], format);
      } catch (error) {
        status.textContent = `The figure could not be saved (${error.message}).`;
      }
    });
    return save;
  };
  const controls = create("div", { className: "toolbar actions", role: "group", ariaLabel: `Save the figure: ${name}` });
  controls.append(
    size,
    button("svg", "download", "Save as a vector image, which can be edited"),
    button("png", "download-png", `Save as an image at ${PNG_DPI} dpi`),
    status,
  );
  card.append(controls);
}

async function saveFigure(chartAt, [, widthMm, hasText], format) {
  const width = Math.round(widthMm * UNITS_PER_MM);
  const chart = await chartAt(width - PLOT_INSET);
  const svg = await plotAsSvg(chart, width - PLOT_INSET);
  const height = frame(svg, chart, hasText);
  const sized = (unitsWide, unit, round) => {
    svg.setAttribute("width", unitsWide + unit);
    svg.setAttribute("height", round((unitsWide * height) / width) + unit);
    return new XMLSerializer().serializeToString(svg);
  };
  const file =
    format === "svg"
      ? new Blob([sized(widthMm, "mm", (mm) => mm.toFixed(2))], { type: "image/svg+xml" })
      : await asPng(sized(Math.round((widthMm / MM_PER_INCH) * PNG_DPI), "", Math.floor));
  const stem = `${DATA.name.slice(0, 50)} ${chart.title}`.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  const link = create("a", { href: URL.createObjectURL(file), download: `${stem.slice(0, 110)}-${widthMm}mm.${format}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/** The plot alone. It grows by the height of its legend and tick labels, which would otherwise squeeze it or be cut off. */
async function plotAsSvg({ traces, layout }, width) {
  for (const entry of [...traces, ...(layout.shapes ?? [])].filter(({ name }) => name)) {
    entry.name = linesOf(entry.name, (line) => line.length < (width - layout.margin.l - 90) / 6).join("<br>");
  }
  const full = { ...sharedLayout(width), ...layout };
  const stage = create("div", { className: "off-screen" });
  document.body.append(stage);
  try {
    // Plotly gives a legend half of the height at most, so it is measured in a tall plot.
    const trial = { ...full, height: 4 * layout.height, legend: { ...layout.legend, y: 1 } };
    await Plotly.newPlot(stage, structuredClone(traces), structuredClone(trial), { staticPlot: true });
    const sizeOf = (part) => stage.querySelector(part)?.getBoundingClientRect().height ?? 0;
    const [legend, ticks] = [".legend .bg", ".xaxislayer-above"].map(sizeOf);
    const height = Math.ceil(Math.max(layout.height + Math.max(legend - 30, 0) + Math.max(ticks - 20, 0), 2 * legend + 20));
    const options = { format: "svg", width, height, imageDataOnly: true };
    const text = await Plotly.toImage({ data: traces, layout: { ...full, height } }, options);
    return new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  } finally {
    Plotly.purge(stage);
    stage.remove();
  }
}

/** Puts the plot on white, between its title and its caption. Gives the new height. */
function frame(svg, { title, subtitle, caption }, hasText) {
  const [width, plotHeight] = [Number(svg.getAttribute("width")) + PLOT_INSET, Number(svg.getAttribute("height"))];
  const labels = [...svg.querySelectorAll("text, tspan")].flatMap((text) => [...text.childNodes].map(({ data }) => data));
  const add = (tag, attributes, ...content) => {
    const element = svg.ownerDocument.createElementNS(SVG_NAMESPACE, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.append(...content);
    return svg.appendChild(element);
  };
  const ruler = create("canvas").getContext("2d");
  let y = TEXT_MARGIN / 2;
  const write = (text, size, weight) => {
    ruler.font = `${weight} ${size}px ${FONT}`;
    // Another program may set the text a little wider.
    const fits = (line) => 1.03 * ruler.measureText(line).width <= width - 2 * TEXT_MARGIN;
    const style = { "font-family": FONT, "font-size": size, "font-weight": weight, fill: INK };
    for (const line of hasText && text ? linesOf(text, fits) : []) {
      y += 1.3 * size;
      add("text", { x: TEXT_MARGIN, y: y.toFixed(1), ...style }, line);
    }
  };
  const parts = [...svg.childNodes];
  add("title", {}, title);
  const ground = add("rect", { width, fill: "white" });
  write(title, 13.5, "bold");
  write(subtitle, 11, "normal");
  y = Math.ceil(y) + TEXT_MARGIN;
  add("g", { transform: `translate(${PLOT_INSET},${y})` }, ...parts);
  y += plotHeight;
  write([caption, abbreviationsIn([title, subtitle, caption, ...labels])].filter(Boolean).join(" "), 11, "normal");
  const height = Math.ceil(y) + TEXT_MARGIN;
  ground.setAttribute("height", height);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.removeAttribute("style");
  return height;
}

/** Those of the page's abbreviations that `texts` use, with their meanings. */
function abbreviationsIn(texts) {
  const text = texts.join(" ");
  const words = new Set(text.split(/[^\p{L}\p{N}_]+/u));
  const all = document.getElementById("abbreviations")?.textContent.replace(/^[^:]*: |\.$/g, "").split("; ") ?? [];
  const lacksMeaning = ([short, full]) => words.has(short) && !text.toLowerCase().includes(`${full} (${short})`.toLowerCase());
  const used = all.filter((entry) => lacksMeaning(entry.split(", ")));
  return used.length ? `Abbreviations: ${used.join("; ")}.` : "";
}

async function asPng(svgText) {
  const image = create("img", { src: `data:image/svg+xml,${encodeURIComponent(svgText)}` });
  await image.decode();
  const canvas = create("canvas", { width: image.naturalWidth, height: image.naturalHeight });
  const context = canvas.getContext("2d");
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0);
  const png = await new Promise((resolve) => canvas.toBlob(resolve));
  return new Blob(withResolution(await png.arrayBuffer()), { type: "image/png" });
}

/** The pieces of a PNG whose chunk pHYs gives the resolution. Without it, a journal's check would assume 72 or 96 dpi. */
function withResolution(png) {
  const pieces = [png.slice(0, 8)];
  for (let start = 8, end; start < png.byteLength; start = end) {
    end = start + 12 + new DataView(png).getUint32(start);
    const type = new TextDecoder().decode(png.slice(start + 4, start + 8));
    if (type !== "pHYs") pieces.push(png.slice(start, end));
    if (type === "IHDR") pieces.push(resolutionChunk());
  }
  return pieces;
}

/** Its length, its type, the pixels a metre across and down, the unit, and a CRC-32. */
function resolutionChunk() {
  const bytes = new Uint8Array(21);
  const fields = new DataView(bytes.buffer);
  fields.setUint32(0, 9);
  bytes.set(new TextEncoder().encode("pHYs"), 4);
  for (const place of [8, 12]) fields.setUint32(place, Math.round((1000 * PNG_DPI) / MM_PER_INCH));
  bytes[16] = 1;
  let crc = ~0;
  for (const byte of bytes.subarray(4, 17)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  fields.setInt32(17, ~crc);
  return bytes;
}
