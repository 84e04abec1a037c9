// The link's sliders and presets. They show what the server reports, so all open pages agree.

import { bitrate, byId, fromTemplate, milliseconds, percent } from "./page.js";

const SETTLING_MS = 1000; // a report may be older than the last change
const steps = (last, divisor) => Array.from({ length: last + 1 }, (_, step) => step / divisor);

const SLIDERS = [
  { name: "loss", title: "Loss", values: steps(100, 200), describe: (link) => percent(link.loss) },
  {
    name: "burst_packets", title: "Burst", values: [null, ...steps(20, 1).slice(2)],
    describe: ({ burst_packets: packets, burst_seconds: seconds }) =>
      packets ? `${packets} packets` : seconds ? milliseconds(seconds) : "none",
  },
  {
    name: "delay_seconds", title: "One-way delay", values: steps(80, 200),
    describe: (link) => milliseconds(link.delay_seconds),
  },
  {
    name: "rate_bits_per_second", title: "Rate",
    values: [...[200, 300, 400, 500, 600, 700, 800, 1000, 1200, 1500, 2000, 3000, 5000].map((k) => 1e3 * k), null],
    describe: ({ rate_bits_per_second: rate, rate_varies: varies, trace }) =>
      rate ? bitrate(rate) : varies || trace ? "varies" : "no limit",
  },
];

const PRESETS = {
  Clean: { loss: 0, burst_packets: null, delay_seconds: 0.01, rate_bits_per_second: null },
  "Wi-Fi": { loss: 0.05, burst_packets: 3, delay_seconds: 0.01, rate_bits_per_second: 3e6 },
  Cellular: { loss: 0.03, burst_packets: 5, delay_seconds: 0.04, rate_bits_per_second: 1.2e6 },
  "On the move": { loss: 0.01, burst_packets: null, delay_seconds: 0.025, rate_bits_per_second: null, trace: "radio" },
  Satellite: { loss: 0.02, burst_packets: 2, delay_seconds: 0.3, rate_bits_per_second: 2e6 },
  Awful: { loss: 0.2, burst_packets: 2, delay_seconds: 0.02, rate_bits_per_second: 1.5e6 },
};

function nearestPlace(values, wanted) {
  if (wanted === null) return values.indexOf(null);
  const distances = values.map((value) => (value === null ? Infinity : Math.abs(value - wanted)));
  return distances.indexOf(Math.min(...distances));
}

export class Controls {
  #link = null;
  #unsent = {};
  #sending = false;
  #changedAt = -Infinity;

  constructor(onShow) {
    this.onShow = onShow;
    this.sliders = SLIDERS.map((slider) => {
      const element = fromTemplate("slider", byId("sliders")), input = element.querySelector("input");
      element.querySelector("span").textContent = slider.title;
      Object.assign(input, { name: slider.name, id: slider.name, max: slider.values.length - 1 });
      element.htmlFor = input.id;
      input.oninput = () => this.#change({ [slider.name]: slider.values[input.value] });
      return { ...slider, input, output: element.querySelector("output") };
    });
    this.presets = Object.entries(PRESETS).map(([title, settings]) => {
      const button = byId("presets").appendChild(document.createElement("button"));
      button.textContent = title;
      button.onclick = () => this.#change(settings);
      return { button, settings };
    });
  }

  update(link) {
    if (!this.#sending && performance.now() > this.#changedAt + SETTLING_MS) this.#show(link);
  }

  toggleCut(place) {
    if (this.#link) this.#change({ cut: this.#link.cut.map((isCut, at) => isCut !== (at === place)) });
  }

  #show(link) {
    this.#link = link;
    this.onShow(link);
    for (const { name, values, describe, input, output } of this.sliders) {
      input.value = nearestPlace(values, link[name]);
      output.textContent = describe(link);
      input.setAttribute("aria-valuetext", output.textContent);
    }
    for (const { button, settings } of this.presets) {
      const chosen = Object.entries({ trace: null, ...settings }).every(([name, value]) => link[name] === value);
      button.setAttribute("aria-pressed", chosen);
    }
  }

  // One request at a time, so that the last position of a slider is the one that stays.
  async #change(settings) {
    if ("rate_bits_per_second" in settings) settings = { trace: null, ...settings };
    if (this.#link) this.#show({ ...this.#link, ...settings });
    Object.assign(this.#unsent, settings);
    if (this.#sending) return;
    this.#sending = true;
    while (Object.keys(this.#unsent).length) {
      const body = JSON.stringify(this.#unsent);
      this.#unsent = {};
      byId("refusal").textContent = await post(body);
    }
    this.#sending = false;
    this.#changedAt = performance.now();
  }
}

// Gives the reason for a refusal, or nothing.
async function post(body) {
  try {
    const answer = await fetch("link", { method: "POST", headers: { "Content-Type": "application/json" }, body });
    return answer.ok ? "" : await answer.text();
  } catch {
    return "The server does not answer";
  }
}
