// Requests to the server, and the state that comes back.

import { toast } from "./dom.js";

const UNREACHABLE = "The panel's server cannot be reached. This carries on when it is back.";
const CHOICES = ["pattern", "playlist", "resume"]; // of what plays
const COLOURINGS = ["palette", "colors", "color_temp"];
const listeners = [];
const waiting = []; // each has the `zone` that it is for, or null, and its `fields`
let sending = null;

export let whole = null; // the server's state
export let zone = null; // the name of the one that is chosen
export let state = null; // the whole, as seen from that zone
export const onState = (listener) => listeners.push(listener);

function announce(next = whole) {
  whole = next;
  if (!whole) return;
  if (!Object.hasOwn(whole.zones, zone)) zone = null;
  state = { ...whole, ...(zone !== null && whole.zones[zone]) };
  if (!sending) listeners.forEach((listener) => listener(state));
}

export function choose(name) {
  zone = name;
  announce();
}

export async function request(method, path, body) {
  const options = { method, body: body && JSON.stringify(body) };
  const response = await fetch(path, options).catch(() => Promise.reject({ error: UNREACHABLE }));
  if (!response.ok) throw await response.json();
  return response;
}

export const getJson = async (path) => (await request("GET", path)).json();
export const report = (failure) => toast(failure.error ?? String(failure));

// One change is on its way at a time. Those made meanwhile, as by a slider, are merged into the next.
export async function change(fields, name = zone) {
  if (waiting.at(-1)?.zone !== name) waiting.push({ zone: name, fields: {} });
  const next = waiting.at(-1).fields;
  if (COLOURINGS.some((key) => key in fields)) COLOURINGS.forEach((key) => delete next[key]);
  if (CHOICES.some((key) => key in fields)) [...CHOICES, "controls"].forEach((key) => delete next[key]);
  Object.assign(next, fields, next.controls && fields.controls && { controls: { ...next.controls, ...fields.controls } });
  if (sending) return;
  while ((sending = waiting.shift())) {
    const { zone, fields } = sending;
    const body = zone === null ? fields : { zones: { [zone]: fields }, ...(fields.on && !whole.on && { on: true }) };
    await request("PATCH", "api/state", body).then(async (response) => (whole = await response.json()), report);
  }
  announce();
}

// The state as it will be, once the changes that are on their way have been made
export const expected = () =>
  Object.assign({}, state, ...[sending, ...waiting].filter((each) => each?.zone === zone).map((each) => each.fields));

export function upload(path, file, onProgress) {
  return new Promise((resolve, reject) => {
    const sent = new XMLHttpRequest();
    sent.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    sent.onload = () => (sent.status < 400 ? resolve : reject)(sent.response);
    sent.onerror = () => reject({ error: UNREACHABLE });
    sent.responseType = "json";
    sent.open("PUT", path);
    sent.send(file);
  });
}

// A hidden page lets go, so that the Pico is not asked for pictures that nobody sees.
export function follow(onPicture) {
  let socket = null;
  function connect() {
    if (socket || document.hidden) return;
    socket = new WebSocket(new URL("live/events", location).href.replace("http", "ws"));
    socket.binaryType = "arraybuffer";
    socket.onmessage = ({ data }) => (typeof data === "string" ? announce(JSON.parse(data)) : onPicture(new Uint8Array(data)));
    socket.onclose = () => {
      socket = null;
      if (whole && !document.hidden) announce({ ...whole, connected: false, notices: [UNREACHABLE] });
      setTimeout(connect, 1000);
    };
  }
  document.addEventListener("visibilitychange", () => (document.hidden ? socket?.close() : connect()));
  connect();
}
