// A bonded sender's paths, and a button to cut each emulated link.

import { bitrate, byId, fromTemplate, milliseconds, percent } from "./page.js";

const MEANINGS = {
  active: "It carries video",
  spare: "It answers, but is not needed or not good enough",
  standby: "A backup, which carries only keep-alives",
  down: "It is silent",
};
const FIGURES = { bits_per_second: bitrate, round_trip_seconds: milliseconds, packet_loss_ratio: percent };

export class Paths {
  #rows = new Map(); // by the path's number

  // `toggle` takes a link's place.
  constructor(toggle) {
    this.toggle = toggle;
  }

  // An emulated link has a row even before anything has come through it.
  update(paths, link) {
    const links = link?.cut.length > 1 ? link.cut.map((_, place) => place + 1) : [];
    const numbers = [...new Set([...links, ...paths.map((path) => path.number)])].sort((a, b) => a - b);
    if (String(numbers) !== String([...this.#rows.keys()])) this.#build(numbers, links);
    const total = paths.reduce((sum, path) => sum + path.bits_per_second, 0);
    for (const [number, row] of this.#rows) {
      const path = paths.find((each) => each.number === number) ?? { state: "down" };
      row.dataset.state = path.state;
      Object.assign(row.querySelector(".state"), { textContent: path.state, title: MEANINGS[path.state] });
      row.querySelector("meter").value = path.bits_per_second / total || 0;
      for (const [name, format] of Object.entries(FIGURES)) {
        row.querySelector(`.${name}`).textContent = path[name] == null ? "–" : format(path[name]);
      }
    }
  }

  showCuts(cuts) {
    for (const [number, row] of this.#rows) {
      const button = row.querySelector("button");
      button.textContent = cuts[number - 1] ? "Restore" : "Cut";
      button.setAttribute("aria-label", `${button.textContent} link ${number}`);
    }
  }

  #build(numbers, links) {
    const body = byId("paths").querySelector("tbody");
    body.replaceChildren();
    byId("paths").hidden = !numbers.length;
    this.#rows = new Map(numbers.map((number) => [number, fromTemplate("path", body)]));
    for (const [number, row] of this.#rows) {
      row.querySelector("th").textContent = `Link ${number}`;
      Object.assign(row.querySelector("button"), {
        hidden: !links.includes(number),
        onclick: () => this.toggle(number - 1),
      });
    }
  }
}
