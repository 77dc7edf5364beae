// The live picture: a dot for each pixel, where the layout puts it.

import { byId } from "./dom.js";

const WIDTH = 736;
const UNLIT = 30;
const canvas = byId("picture");
let places = [];
let pitch = 1;
let colours = [];
let isChosen = () => true;

export const pixelCount = () => places.length;

// Where a finger is to choose among a strip's rows, they lie further apart.
export function setLayout(layout, hasZones) {
  const spread = hasZones && !layout.plane ? 2.6 : 1;
  places = layout.places.map((place) => place && [place[0], place[1] * spread]);
  const [columns, rows] = [0, 1].map((axis) => places.reduce((most, place) => Math.max(most, place?.[axis] ?? 0), 0) + 1);
  pitch = Math.min(WIDTH / Math.max(columns, rows), 64);
  Object.assign(canvas, { width: Math.ceil(columns * pitch), height: Math.ceil(rows * pitch) });
  draw();
}

export function draw(newColours = colours) {
  colours = newColours;
  const context = canvas.getContext("2d");
  context.clearRect(0, 0, canvas.width, canvas.height);
  places.forEach((place, pixel) => {
    if (!place) return;
    const levels = [0, 1, 2].map((channel) => Math.max(colours[3 * pixel + channel] ?? 0, UNLIT));
    const radius = pitch * (isChosen(pixel) ? 0.43 : 0.2);
    context.fillStyle = `rgb(${levels})`;
    context.beginPath();
    context.arc((place[0] + 0.5) * pitch, (place[1] + 0.5) * pitch, radius, 0, 2 * Math.PI);
    context.fill();
  });
}

export function highlight(test) {
  isChosen = test;
  draw();
}

// The nearest to a click, since a finger is wider than a dot. The canvas is centred in its box, and keeps its shape.
export function pixelAt({ offsetX, offsetY }) {
  const scale = Math.min(canvas.clientWidth / canvas.width, canvas.clientHeight / canvas.height);
  const across = ((offsetX - canvas.clientWidth / 2) / scale + canvas.width / 2) / pitch - 0.5;
  const down = ((offsetY - canvas.clientHeight / 2) / scale + canvas.height / 2) / pitch - 0.5;
  const distances = places.map((place) => (place ? Math.hypot(place[0] - across, place[1] - down) : Infinity));
  return distances.reduce((best, distance, pixel) => (distance < distances[best] ? pixel : best), 0);
}
