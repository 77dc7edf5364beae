// The tab of files and stored shows.

import { change, onState, report, request, state, upload } from "./api.js";
import { button, byId, element, redrawn, toast } from "./dom.js";

const kilobytes = (bytes) => `${Math.ceil(bytes / 1000).toLocaleString("en")} kB`;
let chosen = null;
let sending = null; // the progress of this page's own upload

function showProgress() {
  const progress = state?.progress ?? sending;
  byId("progress").classList.toggle("idle", !progress);
  byId("progress-text").textContent = progress?.text ?? "";
  const bar = byId("progress").lastChild;
  if (progress?.share == null) bar.removeAttribute("value");
  else bar.value = progress.share;
  byId("play-file").disabled = byId("store-file").disabled = !chosen || !!progress;
}

async function send(route, done) {
  const follow = (share) => {
    sending = share < 1 ? { text: "Sending", share } : { text: "Opening" };
    showProgress();
  };
  follow(0);
  await upload(`api/${route}/${encodeURIComponent(chosen.name)}`, chosen, follow).then(done, report);
  sending = null;
  showProgress();
}

function row(show) {
  const remove = () => confirm(`Remove ${show.name} from the Pico?`) && request("DELETE", `api/shows/${encodeURIComponent(show.name)}`).catch(report);
  const facts = show.error ?? `${+show.seconds.toFixed(1)} s, ${kilobytes(show.bytes)}`;
  return element(
    "li", {}, element("span", {}, show.name, element("small", {}, facts)),
    button("Play", () => change({ pattern: show.name, on: true }), { ariaLabel: `Play ${show.name}` }),
    button("\u00d7", remove, { className: "icon", ariaLabel: `Remove ${show.name}` }),
  );
}

export function setUpShows(catalogue, openTab) {
  function choose(file) {
    if (!file) return;
    if (file.size > catalogue.most_upload_bytes) return toast(`${file.name} is over the limit. Shorten it, or scale it down.`);
    chosen = file;
    byId("file-name").textContent = file.name;
    showProgress();
  }
  byId("most-upload").textContent = catalogue.most_upload_bytes / 1e6;
  byId("file").onchange = (event) => choose(event.target.files[0]);
  for (const kind of ["dragover", "dragleave", "drop"]) {
    addEventListener(kind, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", kind === "dragover");
      openTab();
      if (kind === "drop") choose(event.dataTransfer.files[0]);
    });
  }
  byId("play-file").onclick = () => send("file", () => change({ on: true }, null));
  byId("store-file").onclick = () => send("shows", ({ name }) => toast(`Stored as ${name}.`));
  byId("stop-file").onclick = () => request("DELETE", "api/file").catch(report);

  const drawStored = redrawn(byId("stored"), (shows) => shows.map(row));
  onState(() => {
    drawStored(state.shows);
    const room = state.free_bytes == null ? "" : `The Pico has room for ${kilobytes(state.free_bytes)} more.`;
    byId("room").textContent = state.shows.length ? room : `A stored show plays with no PC. ${room}`;
    byId("stop-file").disabled = !state.file;
    showProgress();
  });
}
