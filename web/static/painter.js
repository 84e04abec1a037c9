// Draws the pictures of each message in one animation frame, since every redraw has a fixed cost.

import { parsePictures } from "./screen.js";

const MOST_WAITING = 3;

export class Painter {
  #waiting = [];
  #drawing = false;

  // `onDone` is called once for each message, when it has been drawn or dropped.
  constructor(screens, onDone) {
    Object.assign(this, { screens, onDone });
  }

  // A hidden tab gets no animation frames, so it stops answering and is sent no more.
  async show(message) {
    this.#waiting.push(message);
    if (this.#drawing) return;
    this.#drawing = true;
    try {
      while (this.#waiting.length) {
        while (this.#waiting.length > MOST_WAITING) {
          this.#waiting.shift();
          this.onDone();
        }
        await this.#draw([...parsePictures(this.#waiting.shift())]).finally(this.onDone);
      }
    } finally {
      this.#drawing = false;
    }
  }

  async #draw(pictures) {
    const images = await Promise.all(pictures.map((picture) => createImageBitmap(picture.jpeg)));
    await new Promise(requestAnimationFrame);
    pictures.forEach((picture, place) => this.screens[picture.stream].draw(picture, images[place]));
  }
}
