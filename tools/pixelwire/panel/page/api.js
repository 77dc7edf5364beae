// Requests to the server, and the state that comes back.

import { toast } from "./dom.js";

const UNREACHABLE = "The panel's server cannot be reached. This carries on when it is back.";
const CHOICES = ["pattern", "playlist", "resume"]; // of what plays
const listeners = [];
let waiting = null;
let sending = null;

export let state = null;
export const onState = (listener) => listeners.push(listener);

function announce(next = state) {
  state = next;
  if (state && !sending) listeners.forEach((listener) => listener(state));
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
export async function change(fields) {
  if (waiting && ("palette" in fields || "colors" in fields)) delete waiting.palette, delete waiting.colors;
  if (waiting && CHOICES.some((key) => key in fields)) [...CHOICES, "controls"].forEach((key) => delete waiting[key]);
  if (waiting?.controls && fields.controls) fields = { ...fields, controls: { ...waiting.controls, ...fields.controls } };
  waiting = { ...waiting, ...fields };
  if (sending) return;
  while (waiting) {
    [sending, waiting] = [waiting, null];
    await request("PATCH", "api/state", sending).then(async (response) => (state = await response.json()), report);
  }
  sending = null;
  announce();
}

// The state as it will be, once the changes that are on their way have been made
export const expected = () => ({ ...state, ...sending, ...waiting });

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
      if (state && !document.hidden) announce({ ...state, connected: false, notices: [UNREACHABLE] });
      setTimeout(connect, 1000);
    };
  }
  document.addEventListener("visibilitychange", () => (document.hidden ? socket?.close() : connect()));
  connect();
}
