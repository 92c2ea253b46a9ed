// A canvas with a time axis, and the shapes that are drawn on it.

const [INK, MUTED, GRID] = ["#1c2733", "#566370", "#e9edf1"];
const [LEFT, RIGHT, TITLE_HEIGHT, AXIS_HEIGHT] = [46, 12, 20, 18];

/** One canvas, with time from left to right. */
class Strip {
  constructor(id, range, hasAxis) {
    this.canvas = element(id);
    Object.assign(this, { range, hasAxis, names: [] });
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    [this.top, this.bottom] = [TITLE_HEIGHT, this.height - (hasAxis ? AXIS_HEIGHT : 3)];
    this.pen = this.canvas.getContext("2d");
  }

  x(time) {
    return LEFT + ((time - this.range[0]) / (this.range[1] - this.range[0])) * (this.width - LEFT - RIGHT);
  }

  time(x) {
    return this.range[0] + ((x - LEFT) / (this.width - LEFT - RIGHT)) * (this.range[1] - this.range[0]);
  }

  /** Clears the canvas, and draws its title and time axis. */
  begin(title, { hasGrid = true } = {}) {
    this.canvas.width = Math.round(this.width * devicePixelRatio);
    this.canvas.height = Math.round(this.height * devicePixelRatio);
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.titleEnd = LEFT + this.text(title, LEFT, 9, "left", INK, "600 12.5px");
    for (const { time, label } of timeTicks(this.range, this.width / 85)) {
      this.box(
        this.x(time),
        this.x(time) + 1,
        hasGrid ? GRID : MUTED,
        hasGrid ? this.top : this.bottom,
        this.bottom + 3,
      );
      if (!this.hasAxis) continue;
      const room = Math.max(3.3 * label.length, 26);
      this.text(label, Math.min(Math.max(this.x(time), room), this.width - room), this.height - 7, "center");
    }
    return this;
  }

  text(words, x, y, textAlign, fillStyle = MUTED, font = "11.5px") {
    Object.assign(this.pen, { textAlign, fillStyle, textBaseline: "middle", font: `${font} system-ui, sans-serif` });
    this.pen.fillText(words, x, y);
    return this.pen.measureText(words).width;
  }

  box(left, right, colour, top = this.top, bottom = this.bottom) {
    const [from, to] = [Math.max(left, LEFT), Math.min(right, this.width - RIGHT)];
    this.pen.fillStyle = colour;
    if (to > from) this.pen.fillRect(from, top, to - from, bottom - top);
  }

  shade([start, end], colour, least = 1) {
    const [left, right] = [this.x(start), this.x(end)];
    const lacking = Math.max(least - (right - left), 0) / 2;
    this.box(left - lacking, right + lacking, colour);
  }

  /** Joins points of [x, y]; a y that is not a number lifts the pen. */
  line(points, strokeStyle, lineWidth) {
    const { pen } = this;
    pen.save();
    pen.beginPath();
    pen.rect(LEFT, this.top, this.width - LEFT - RIGHT, this.bottom - this.top);
    pen.clip();
    pen.beginPath();
    points.forEach(([x, y], index) => (Number.isFinite(points[index - 1]?.[1]) ? pen.lineTo(x, y) : pen.moveTo(x, y)));
    Object.assign(pen, { strokeStyle, lineWidth, lineJoin: "round" }).stroke();
    pen.restore();
  }

  mark({ colour, shape }, x, y, size) {
    const { pen } = this;
    Object.assign(pen, {
      fillStyle: shape === "ring" ? "white" : colour,
      strokeStyle: colour,
      lineWidth: 2,
    }).beginPath();
    const path = (...corners) =>
      corners.forEach(([dx, dy], n) => pen[n ? "lineTo" : "moveTo"](x + dx * size, y + dy * size));
    if (shape === "square") pen.rect(x - size, y - size, 2 * size, 2 * size);
    else if (shape === "diamond") path([0, -1.4], [1.4, 0], [0, 1.4], [-1.4, 0]);
    else if (shape === "triangle") path([0, -1.4], [1.3, 1], [-1.3, 1]);
    else if (shape === "cross") for (const side of [1, -1]) path([-1, -side], [1, side]);
    else pen.arc(x, y, size, 0, 2 * Math.PI);
    if (shape !== "cross") pen.fill();
    if (shape === "cross" || shape === "ring") pen.stroke();
  }

  /** Labels a vertical scale that holds `values`, and returns the function from a value to its height. */
  scale(values, { least = 0, top = this.top, isLabelled = true, highest = Infinity } = {}) {
    const known = values.filter(Number.isFinite);
    let [low, high] = known.reduce(
      ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
      [Infinity, -Infinity],
    );
    const room = Math.max((least - (high - low)) / 2, (high - low) * 0.07) || 1;
    [low, high] = [low - room, high + room];
    const y = (value) => (value === null ? NaN : this.bottom - ((value - low) / (high - low)) * (this.bottom - top));
    const rough = (high - low) / Math.max((this.bottom - top) / 17, 3);
    const step = [1, 2, 5, 10]
      .map((factor) => factor * 10 ** Math.floor(Math.log10(rough)))
      .find((size) => size >= rough);
    for (
      let count = 0, value = Math.ceil(low / step) * step;
      isLabelled && value < high && value <= highest && count < 30;
      count++, value += step
    ) {
      this.text(String(Number((Math.round(value / step) * step).toPrecision(5))), LEFT - 6, y(value), "right");
    }
    return y;
  }

  /** Shades `span`, and names it if there is room. */
  band(span, colour, name, y) {
    this.shade(span, colour);
    const [left, right] = [Math.max(this.x(span[0]), LEFT), Math.min(this.x(span[1]), this.width - RIGHT)];
    if (name && right - left > 6.2 * name.length) this.names.push([name, (left + right) / 2, y]);
  }

  /** Comes last, so that no trace hides a name. */
  nameBands() {
    for (const [name, x, y] of this.names) {
      this.box(x - 3.3 * name.length, x + 3.3 * name.length, "rgb(255 255 255 / 85%)", y - 7, y + 7);
      this.text(name, x, y, "center", INK);
    }
  }

  signal(pieces, colour, scaling) {
    const values = pieces.flatMap((piece) => piece.values);
    const y = this.scale(values, scaling);
    for (const { start_s, step_s, values } of pieces) {
      this.line(
        values.map((value, index) => [this.x(start_s + index * step_s), y(value)]),
        colour,
        1.2,
      );
    }
    if (!values.some(Number.isFinite)) this.text("No signal here", this.width / 2, this.height / 2, "center");
  }
}
