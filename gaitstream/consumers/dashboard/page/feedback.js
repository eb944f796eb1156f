import { $, SIDES, digitsFor, figure, post, surface } from "./common.js";

const INKS = { "on target": "good", "off target": "fair", worse: "bad" };
let shownChoice;

function drawBar(canvas, bar) {
  const { width, height, write, box } = surface(canvas);
  box("panel", 0, 0, width, height);
  if (bar.strides_to_go) {
    write("Keep walking", width / 2, 0.35 * height, { size: 2.5 });
    write(bar.strides_to_go, width / 2, 0.55 * height, { ink: "text", size: 7 });
    return;
  }
  const y = (change) => (height / 2) * (1 - Math.max(-1, Math.min(1, change / bar.reach)));
  const [low, high] = bar.band.map(y);
  box("good", 0, high, width, low - high, 0.25);
  if (bar.change != null) box(INKS[bar.verdict], 0.25 * width, y(0), 0.5 * width, y(bar.change) - y(0));
  box("text", 0, y(0) - 2, width, 4);
  write("target", 0.125 * width, (low + high) / 2, { ink: "good", size: 1.5 });
  write("start", 0.125 * width, y(0) + 0.03 * height, { ink: "text", size: 1.5 });
}

export function drawFeedback(feedback) {
  const choice = JSON.stringify([feedback.metric, feedback.chosen_band]);
  const isTyping = document.activeElement.matches("#feedback input");
  if (choice !== shownChoice && !isTyping) {
    shownChoice = choice;
    $("#feedback-metric").value = feedback.metric;
    [$("#band-low").value, $("#band-high").value] = feedback.chosen_band ?? ["", ""];
  }
  for (const side of SIDES) {
    const [bar, panel] = [feedback[side], $(`#bars [data-side=${side}]`)];
    panel.hidden = !$("#feedback-side").value.includes(side);
    const value = `${figure(bar.value, digitsFor(feedback.unit))} ${feedback.unit}`;
    $("figcaption", panel).textContent = `${side} ${value}\n${bar.verdict ?? " "}`;
    drawBar($("canvas", panel), bar);
  }
}

function choose(restart) {
  const band = [$("#band-low").valueAsNumber, $("#band-high").valueAsNumber];
  if (!restart && band.filter(Number.isNaN).length === 1) return; // the other end is still to be typed
  post("/feedback", { metric: $("#feedback-metric").value, band: band.some(Number.isNaN) ? null : band, restart });
}

function followAddress() {
  $("#feedback").hidden = location.hash !== "#feedback";
  $("main").hidden = !$("#feedback").hidden;
}

$("#feedback-metric").onchange = () => {
  $("#band-low").value = $("#band-high").value = ""; // they were in another unit
  choose(false);
};
$("#band-low").onchange = $("#band-high").onchange = () => choose(false);
$("#new-baseline").onclick = () => choose(true);
$("#open-feedback").onclick = () => {
  location.hash = "feedback";
  document.documentElement.requestFullscreen?.().catch(() => {});
};
$("#close-feedback").onclick = () => {
  location.hash = "";
  if (document.fullscreenElement) document.exitFullscreen();
};
addEventListener("hashchange", followAddress);
followAddress();
