// The live picture: a dot for each pixel, where the layout puts it.

import { byId } from "./dom.js";

const WIDTH = 736;
const UNLIT = 30;
const canvas = byId("picture");
let places = [];
let pitch = 1;
let colours = [];

export function setLayout(layout) {
  places = layout.places;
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
    context.fillStyle = `rgb(${levels})`;
    context.beginPath();
    context.arc((place[0] + 0.5) * pitch, (place[1] + 0.5) * pitch, pitch * 0.43, 0, 2 * Math.PI);
    context.fill();
  });
}
