// Follows the server's feed: a greeting, then pictures (binary) and samples (JSON).

import { Charts } from "./charts.js";
import { Controls } from "./controls.js";
import { byId } from "./page.js";
import { Painter } from "./painter.js";
import { Paths } from "./paths.js";
import { Screen } from "./screen.js";

const RETRY_MS = 1000;
const paths = new Paths((place) => controls.toggleCut(place));
const controls = new Controls((link) => paths.showCuts(link.cut));
let view = null;

function setStatus(text) {
  if (byId("status").textContent !== text) byId("status").textContent = text;
  byId("status").classList.toggle("live", text === "Live");
}

function buildView(greeting, feed) {
  view?.charts.close();
  byId("screens").replaceChildren();
  byId("link").hidden = byId("tagline").hidden = !greeting.emulated;
  const answer = () => feed.readyState === WebSocket.OPEN && feed.send("");
  const screens = greeting.streams.map((label) => new Screen(label));
  return { screens, painter: new Painter(screens, answer), charts: new Charts(greeting), emulated: greeting.emulated };
}

function showSample(sample) {
  view.screens.forEach((screen, place) => screen.update(sample.streams[place]));
  view.charts.add(sample);
  byId("busy").hidden = !sample.busy;
  paths.update(sample.paths, sample.link);
  if (sample.link) controls.update(sample.link);
  if (sample.link?.cut.length > 1) {
    byId("link").querySelector("h2").textContent = "Every link";
    byId("tagline").textContent = "One video, sent twice: plainly over link 1, and by mendcast over all links. Cut one.";
  }
  if (view.emulated && !sample.link) setStatus("The link is down");
  else setStatus(sample.streams.some((stream) => stream.receiving) ? "Live" : "Waiting");
}

function connect() {
  const feed = new WebSocket(new URL("feed", location.href).href.replace(/^http/, "ws"));
  feed.binaryType = "arraybuffer";
  feed.onmessage = ({ data }) => {
    if (typeof data !== "string") {
      view.painter.show(data);
      return;
    }
    const message = JSON.parse(data);
    if ("history" in message) view = buildView(message, feed);
    else showSample(message);
  };
  feed.onclose = () => {
    setStatus("Disconnected");
    setTimeout(connect, RETRY_MS);
  };
}

connect();
