// Lines over time on a canvas, with a grid and two axes.

import { colour } from "./page.js";

const MARGIN = { top: 12, right: 12, bottom: 26, left: 42 };
const TIME_STEP = 10;
const LEAST_ROW = 20;
const HEADROOM = 1.12;
const DASHES = { solid: [], dotted: [2, 3], dashed: [7, 4] };

// The least of 1, 2 and 5 times a power of ten that is no smaller than `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= least);
}

export class Plot {
  // `span` is always in view. Values are multiplied by `scale` on the axis.
  constructor(canvas, { lines, scale, span }, seconds) {
    Object.assign(this, { canvas, lines, scale, span, seconds, ages: [], series: lines.map(() => []) });
    this.resizing = new ResizeObserver(() => this.paint());
    this.resizing.observe(canvas);
  }

  // `ages` are seconds up to zero. Each series has a value for each age, or null for a gap.
  show(ages, series) {
    Object.assign(this, { ages, series });
    this.paint();
  }

  close() {
    this.resizing.disconnect();
  }

  paint() {
    const { clientWidth, clientHeight } = this.canvas;
    const width = clientWidth - MARGIN.left - MARGIN.right, height = clientHeight - MARGIN.top - MARGIN.bottom;
    if (width <= 0 || height <= 0) return;
    this.canvas.width = Math.round(clientWidth * devicePixelRatio);
    this.canvas.height = Math.round(clientHeight * devicePixelRatio);
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.translate(MARGIN.left, MARGIN.top);

    const values = [...this.span, ...this.series.flat().filter(Number.isFinite)];
    const low = Math.min(...values), high = HEADROOM * Math.max(...values);
    const x = (age) => width * (1 + age / this.seconds);
    const y = (value) => (height * (high - value)) / (high - low);
    this.paintGrid(pen, { width, height, low, high, x, y });
    pen.beginPath();
    pen.rect(0, -MARGIN.top, width, clientHeight);
    pen.clip();
    this.lines.forEach((line, place) => this.paintLine(pen, line, this.series[place], { x, y }));
  }

  paintGrid(pen, { width, height, low, high, x, y }) {
    const write = (text, align, left, top) => {
      Object.assign(pen, { fillStyle: colour("quiet"), textAlign: align, textBaseline: "middle" });
      pen.fillText(text, left, top);
    };
    const rule = (...box) => {
      pen.fillStyle = colour("line");
      pen.fillRect(...box.map(Math.round));
    };
    pen.font = `11px ${getComputedStyle(this.canvas).fontFamily}`;
    for (let age = 0; age >= -this.seconds; age -= TIME_STEP) {
      rule(x(age), 0, 1, height);
      write(age ? `${age} s` : "now", "center", x(age), height + 13);
    }
    const step = roundStep(((high - low) * LEAST_ROW) / height);
    for (let row = Math.ceil(low / step); row * step <= high; row++) {
      rule(0, y(row * step), width, 1);
      write(+(row * step * this.scale).toPrecision(4), "right", -6, y(row * step));
    }
  }

  paintLine(pen, { colour, stroke = "solid" }, values, { x, y }) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: stroke === "solid" ? 2 : 1.5, lineJoin: "round" });
    pen.setLineDash(DASHES[stroke]);
    pen.beginPath();
    values.forEach((value, place) => {
      if (!Number.isFinite(value)) return;
      const joined = Number.isFinite(values[place - 1]);
      pen[joined ? "lineTo" : "moveTo"](x(this.ages[place]), y(value));
    });
    pen.stroke();
  }
}
