// What the parts of the page share.

export const byId = (id) => document.getElementById(id);

export function fromTemplate(id, parent) {
  return parent.appendChild(byId(id).content.firstElementChild.cloneNode(true));
}

export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

export const percent = (share) => `${(100 * share).toFixed(1)} %`;
export const milliseconds = (seconds) => `${Math.round(1000 * seconds)} ms`;
export const decibels = (value) => `${value.toFixed(1)} dB`;

export function bitrate(bits) {
  return bits < 999500 ? `${Math.round(bits / 1e3)} kbit/s` : `${(bits / 1e6).toFixed(2)} Mbit/s`;
}
