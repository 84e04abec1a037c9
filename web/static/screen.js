// One stream's picture, with its macroblocks marked.

import { byId, colour, decibels, fromTemplate, milliseconds } from "./page.js";

const HEADER_BYTES = 9; // the layout is in pictures.py
const MACROBLOCK = 16;
const REFRESHED = 1, RECOVERED = 2, CONCEALED = 3;

const LAYERS = [
  { name: "refreshed", marks: [REFRESHED] },
  { name: "recovered", marks: [RECOVERED] },
  { name: "concealed", marks: [CONCEALED] },
  { name: "lost", marks: [RECOVERED, CONCEALED] },
].map((layer) => ({ ...layer, box: byId("marks").elements[layer.name], colour: colour(layer.name) }));

for (const layer of LAYERS) layer.box.style.setProperty("--colour", layer.colour);

// Each picture of a message has its length before it.
export function* parsePictures(message) {
  for (let at = 0, length; at < message.byteLength; at += 4 + length) {
    length = new DataView(message).getUint32(at);
    yield parsePicture(new Uint8Array(message, at + 4, length));
  }
}

function parsePicture(bytes) {
  const header = new DataView(bytes.buffer, bytes.byteOffset);
  const width = header.getUint16(1), height = header.getUint16(3);
  const columns = Math.ceil(width / MACROBLOCK);
  const marks = bytes.subarray(HEADER_BYTES, HEADER_BYTES + columns * Math.ceil(height / MACROBLOCK));
  const jpeg = new Blob([bytes.subarray(HEADER_BYTES + marks.length)], { type: "image/jpeg" });
  return { stream: header.getUint8(0), shape: header.getFloat32(5), width, height, columns, marks, jpeg };
}

export class Screen {
  constructor(label) {
    this.element = fromTemplate("screen", byId("screens"));
    this.element.style.setProperty("--colour", colour(label.name));
    this.element.querySelector("h2").textContent = label.title;
    this.element.querySelector(".detail").textContent = label.detail;
    this.canvas = this.element.querySelector("canvas");
    this.canvas.setAttribute("aria-label", `Video: ${label.title}`);
    this.context = this.canvas.getContext("2d", { alpha: false });
  }

  update(reading) {
    const figures = [];
    if (reading.frames_per_second) figures.push(`${Math.round(reading.frames_per_second)} fps`);
    if (reading.age_seconds !== null) figures.push(`age ${milliseconds(reading.age_seconds)}`);
    if (reading.psnr_decibels !== null) figures.push(decibels(reading.psnr_decibels));
    this.element.querySelector(".figures").textContent = figures.join(" · ");
    this.element.querySelector(".waiting").hidden = reading.receiving;
  }

  draw(picture, image) {
    const width = Math.max(1, Math.round(image.height * picture.shape)), height = image.height;
    if (this.canvas.width !== width || this.canvas.height !== height) {
      Object.assign(this.canvas, { width, height });
    }
    this.context.drawImage(image, 0, 0, width, height);
    image.close();
    for (const layer of LAYERS) if (layer.box.checked) this.#mark(picture, layer);
  }

  // A faint grid and an outline. A tint would hide the picture's colours, and flash.
  // Whole pixels and long runs, since a browser with no GPU is slow to fill anything else.
  #mark({ marks, columns, width, height }, layer) {
    const marked = marks.map((mark) => layer.marks.includes(mark));
    const count = marked.reduce((sum, mark) => sum + mark, 0), rows = marks.length / columns;
    if (!count) return;
    const { context, canvas } = this, pen = Math.max(1, Math.round(canvas.width / 640));
    const has = (column, row) => (column >= 0 && column < columns && marked[row * columns + column]) || 0;
    const x = (column) => Math.min(Math.round((column * MACROBLOCK * canvas.width) / width), canvas.width - pen);
    const y = (row) => Math.min(Math.round((row * MACROBLOCK * canvas.height) / height), canvas.height - pen);
    // By how many of the two macroblocks beside a line are marked.
    const opacity = [0, 1, count < marks.length ? 0.3 : 0];
    const fill = (sides, ...box) => {
      context.globalAlpha = opacity[sides];
      if (opacity[sides]) context.fillRect(...box);
    };
    context.fillStyle = layer.colour;
    for (let row = 0; row <= rows; row++) {
      for (const [from, to, sides] of runs(columns, (column) => has(column, row - 1) + has(column, row))) {
        fill(sides, x(from), y(row), x(to) - x(from) + pen, pen);
      }
    }
    for (let column = 0; column <= columns; column++) {
      for (const [from, to, sides] of runs(rows, (row) => has(column - 1, row) + has(column, row))) {
        fill(sides, x(column), y(from), pen, y(to) - y(from));
      }
    }
    context.globalAlpha = 1;
  }
}

// Each stretch of the numbers below `length` that has one value, as [from, to, value].
function* runs(length, valueAt) {
  for (let from = 0, to = 1; from < length; from = to++) {
    const value = valueAt(from);
    while (to < length && valueAt(to) === value) to++;
    yield [from, to, value];
  }
}
