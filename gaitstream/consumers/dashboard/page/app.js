import { $, post } from "./common.js";
import { drawFeedback } from "./feedback.js";
import { drawHealth, drawHistory, drawLive, nameOf } from "./panels.js";

const FRAME_MS = 40;
const HEALTH_MS = 500; // figures that change faster can't be read
const RETRY_MS = 500;
const PATIENCE_MS = 2000;

let history;
let version = "";
let historyIsDrawn = false;
let healthDrawnAt = -Infinity;

function sayAway(text) {
  document.body.classList.toggle("away", Boolean(text));
  if ($("#away").textContent !== text) $("#away").textContent = text;
}

function takeHistory(frame) {
  if (!history) {
    for (const select of [$("#trend-metric"), $("#feedback-metric")]) {
      select.append(...Object.entries(frame.history.metrics).map(([name, each]) => new Option(nameOf(each), name)));
    }
    $("#trend-metric").value = "stance_pct";
  }
  ({ history, version } = frame);
  historyIsDrawn = false;
}

function draw(frame) {
  sayAway(frame.status ? "" : `The service at ${frame.endpoint} is away. Waiting for it…`);
  if (frame.history) takeHistory(frame);
  if (!$("#feedback").hidden) return drawFeedback(frame.feedback);
  drawLive(frame, history.summary);
  if (!historyIsDrawn) drawHistory(history);
  historyIsDrawn = true;
  if (!frame.status || performance.now() - healthDrawnAt > HEALTH_MS) {
    drawHealth(frame);
    healthDrawnAt = performance.now();
  }
}

async function nextFrame() {
  let frame;
  try {
    const response = await fetch(`/frame?${version}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.ok) frame = await response.json();
  } catch {
    // told below
  }
  setTimeout(() => requestAnimationFrame(nextFrame), frame ? FRAME_MS : RETRY_MS);
  if (frame) return draw(frame);
  sayAway("The dashboard is not running, so this is not live. Reconnecting…");
  drawHealth({ status: null, latency_ms: {} });
}

const control = (request, describe) => post("/control", request, describe);

for (const button of document.querySelectorAll(".stop")) {
  button.onclick = () => control({ command: "stop" }, () => "Stop was sent to all assistance and cueing.");
}
$("#calibrate").onclick = () =>
  control({ command: "calibrate" }, ({ sensors }) =>
    sensors.length ? `Calibrated: ${sensors.join(", ")}.` : "No live sensor here measures a joint.",
  );
$("#reset").onclick = () =>
  confirm("Forget the walk so far? Assistance and cueing stop.") && control({ command: "reset" }, () => "Reset.");
$("#mark").onsubmit = (event) => {
  event.preventDefault();
  const text = $("#mark-text").value;
  control({ command: "mark", text }, () => {
    $("#mark").reset();
    return `Marked: ${text}`;
  });
};
$("#trend-metric").onchange = onresize = onhashchange = () => (historyIsDrawn = false);
nextFrame();
