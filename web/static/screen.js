// One stream's picture, with its macroblocks marked.

import { byId, colour, decibels, fromTemplate } from "./page.js";

const HEADER_BYTES = 9; // the layout is in pictures.py
const MACROBLOCK = 16;
const REFRESHED = 1, RECOVERED = 2, CONCEALED = 3;
const MOST_WAITING = 3;

const LAYERS = [
  { name: "refreshed", marks: [REFRESHED] },
  { name: "recovered", marks: [RECOVERED] },
  { name: "concealed", marks: [CONCEALED] },
  { name: "lost", marks: [RECOVERED, CONCEALED] },
].map((layer) => ({ ...layer, box: byId("marks").elements[layer.name], colour: colour(layer.name) }));

for (const layer of LAYERS) layer.box.style.setProperty("--colour", layer.colour);

export function parsePicture(message) {
  const header = new DataView(message);
  const width = header.getUint16(1), height = header.getUint16(3);
  const columns = Math.ceil(width / MACROBLOCK);
  const marks = new Uint8Array(message, HEADER_BYTES, columns * Math.ceil(height / MACROBLOCK));
  const jpeg = new Blob([new Uint8Array(message, HEADER_BYTES + marks.length)], { type: "image/jpeg" });
  return { stream: header.getUint8(0), shape: header.getFloat32(5), width, height, columns, marks, jpeg };
}

export class Screen {
  #waiting = [];
  #drawing = false;

  // `onDone` is called once for each picture, when it has been drawn or dropped.
  constructor(label, onDone) {
    this.onDone = onDone;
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
    if (reading.psnr_decibels !== null) figures.push(decibels(reading.psnr_decibels));
    this.element.querySelector(".figures").textContent = figures.join(" · ");
    this.element.querySelector(".waiting").hidden = reading.receiving;
  }

  // A hidden tab gets no animation frames, so it stops answering and is sent no more.
  async show(picture) {
    this.#waiting.push(picture);
    if (this.#drawing) return;
    this.#drawing = true;
    try {
      while (this.#waiting.length) {
        while (this.#waiting.length > MOST_WAITING) {
          this.#waiting.shift();
          this.onDone();
        }
        await this.#draw(this.#waiting.shift()).finally(this.onDone);
      }
    } finally {
      this.#drawing = false;
    }
  }

  async #draw(picture) {
    const [image] = await Promise.all([
      createImageBitmap(picture.jpeg),
      new Promise(requestAnimationFrame),
    ]);
    const width = Math.max(1, Math.round(image.height * picture.shape)), height = image.height;
    if (this.canvas.width !== width || this.canvas.height !== height) {
      Object.assign(this.canvas, { width, height });
    }
    const context = this.context;
    context.drawImage(image, 0, 0, width, height);
    image.close();
    context.save();
    context.scale(width / picture.width, height / picture.height);
    for (const layer of LAYERS) if (layer.box.checked) this.#mark(picture, layer);
    context.restore();
  }

  // A faint grid and an outline. A tint would hide the picture's colours, and flash.
  #mark({ marks, columns, width }, layer) {
    const has = (index) => layer.marks.includes(marks[index]);
    const grid = new Path2D(), outline = new Path2D(), pen = Math.max(1, width / 640);
    for (let index = 0; index < marks.length; index++) {
      if (!has(index)) continue;
      const column = index % columns;
      const x = column * MACROBLOCK, y = Math.floor(index / columns) * MACROBLOCK;
      (has(index - columns) ? grid : outline).rect(x, y, MACROBLOCK, pen);
      (column > 0 && has(index - 1) ? grid : outline).rect(x, y, pen, MACROBLOCK);
      if (!has(index + columns)) outline.rect(x, y + MACROBLOCK - pen, MACROBLOCK, pen);
      if (column === columns - 1 || !has(index + 1)) outline.rect(x + MACROBLOCK - pen, y, pen, MACROBLOCK);
    }
    const context = this.context;
    context.fillStyle = layer.colour;
    context.globalAlpha = 1;
    context.fill(outline);
    context.globalAlpha = 0.3;
    if (!marks.every((_, index) => has(index))) context.fill(grid);
  }
}
