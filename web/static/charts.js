// The charts of the last half minute.

import { bitrate, byId, colour, decibels, fromTemplate, milliseconds, percent } from "./page.js";
import { Plot } from "./plot.js";

function describeCharts(streams, emulated) {
  const each = (figure, what, stroke = "solid") =>
    streams.map((stream, place) => ({
      label: streams.length > 1 ? [stream.title, what].filter(Boolean).join(", ") : what ?? "now",
      colour: colour(stream.name),
      read: (sample) => sample.streams[place][figure],
      stroke,
    }));
  const ofLink = (label, figure) => {
    const read = (sample) => sample.link?.[figure] ?? null;
    return emulated ? [{ label, colour: colour("quiet"), read, stroke: "dotted" }] : [];
  };
  const rate = {
    title: "Rate", detail: emulated ? "kbit/s sent" : "kbit/s received",
    format: bitrate, scale: 1e-3, span: [0, 1e5],
    lines: [...each("bits_per_second"), ...ofLink("link capacity", "capacity_bits_per_second")],
  };
  const loss = {
    title: "Loss", detail: "% of packets",
    format: percent, scale: 100, span: [0, 0.02],
    lines: [
      ...each("packet_loss_ratio", "before repair", "dotted"),
      ...each("unrepaired_loss_ratio", "after repair"),
      ...each("late_ratio", "late", "dashed"),
    ],
  };
  const delay = {
    title: "Delay", detail: `ms from capture to picture${emulated ? "" : ", estimated"}`,
    format: milliseconds, scale: 1e3, span: [0, 0.1],
    lines: [...each("delay_seconds"), ...ofLink("link alone", "delay_seconds")],
  };
  const quality = {
    title: "Quality", detail: "PSNR in dB",
    format: decibels, scale: 1, span: [20, 36],
    lines: each("psnr_decibels"),
  };
  return emulated ? [rate, loss, delay, quality] : [rate, loss, delay];
}

class Chart {
  constructor(description, seconds) {
    this.description = description;
    const element = fromTemplate("chart", byId("charts"));
    element.querySelector("h2").textContent = description.title;
    element.querySelector(".detail").textContent = description.detail;
    this.values = description.lines.map((line) => addKey(element.querySelector("ul"), line));
    this.plot = new Plot(element.querySelector("canvas"), description, seconds);
  }

  draw(samples) {
    const { lines, format } = this.description, newest = samples.at(-1);
    const ages = samples.map((sample) => sample.seconds - newest.seconds);
    this.plot.show(ages, lines.map((line) => samples.map(line.read)));
    lines.forEach((line, place) => {
      const value = line.read(newest);
      this.values[place].textContent = value === null ? "–" : format(value);
    });
  }
}

function addKey(list, line) {
  const item = list.appendChild(document.createElement("li"));
  item.textContent = line.label;
  item.className = line.stroke;
  item.style.setProperty("--colour", line.colour);
  return item.appendChild(document.createElement("b"));
}

export class Charts {
  constructor({ streams, emulated, history, history_seconds: seconds }) {
    this.seconds = seconds;
    this.samples = history;
    this.charts = describeCharts(streams, emulated).map((description) => new Chart(description, seconds));
  }

  add(sample) {
    this.samples = [...this.samples.filter((old) => old.seconds > sample.seconds - this.seconds - 1), sample];
    for (const chart of this.charts) chart.draw(this.samples);
  }

  close() {
    for (const chart of this.charts) chart.plot.close();
    byId("charts").replaceChildren();
  }
}
