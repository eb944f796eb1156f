import { drawCurves, drawDial, drawTimeline, drawTrend } from "./charts.js";
import { $, SIDES, digitsFor, element, figure, fillTable } from "./common.js";

const CURVES = {
  pitch_deg: ["Foot pitch, °", 1],
  roll_deg: ["Foot roll, °", 1],
  yaw_deg: ["Foot yaw, °", 1],
  lift_m: ["Foot lift, cm", 100],
  lateral_m: ["Foot outward, cm", 100],
  hip_deg: ["Hip flexion, °", 1],
  knee_deg: ["Knee flexion, °", 1],
  ankle_deg: ["Ankle dorsiflexion, °", 1],
};
const COMPARED = ["step_time_s", "stance_pct", "swing_pct", "length_m", "step_length_m"];
const FULL_BAR_PCT = 40;
const DELAYS = { sample: "sample to publish", delivery: "publish to dashboard", contact: "contact to publish" };

export const nameOf = ({ label, unit }) => `${label}, ${unit}`;

export function drawLive(frame, summary) {
  const phases = SIDES.map((side) => frame.legs[side].phase);
  SIDES.forEach((side, i) => {
    const [now, panel] = [phases[i], $(`#${side}`)];
    $(".state", panel).textContent = now?.state ?? "no data";
    $(".phase", panel).textContent = now?.phase == null ? "–" : `${Math.floor(100 * now.phase)}%`;
    $(".source", panel).textContent =
      now?.source === "inferred" ? "inferred from the other leg" : now?.source ? `from the ${now.source}` : "";
    drawDial($("canvas", panel), side, now?.phase);
  });
  const isWalking = phases.some((now) => now?.phase != null);
  const mean = (name) => {
    const means = SIDES.map((side) => summary?.[side][name]?.mean).filter((value) => value != null);
    return isWalking && means.length ? means.reduce((a, b) => a + b) / means.length : null;
  };
  $("#speed").textContent = figure(mean("speed_mps"), 2);
  $("#cadence").textContent = figure(mean("cadence_spm"), 0);
  $("#distance").textContent = figure(summary?.distance_m, 0);
  drawTimeline($("#timeline"), frame);
}

export function drawHealth({ status, latency_ms: latency }) {
  const sensors = Object.entries(status?.sensors ?? {});
  const rows = sensors.map(([name, sensor]) => [
    name.replace("_", " "),
    element("b", sensor.health ?? "", sensor.health ?? "reference"),
    ...[sensor.rate_hz, sensor.loss_pct, sensor.jitter_ms, sensor.battery_v].map((value) => figure(value, 1)),
  ]);
  fillTable($("#sensors"), ["", "health", "rate, Hz", "loss, %", "jitter, ms", "battery, V"], rows);
  const problems = [
    ...sensors.flatMap(([, sensor]) => sensor.warnings.map((warning) => warning.text)),
    ...(status?.sources ?? []).map((source) => source.error),
    status?.recording?.error,
  ].filter(Boolean);
  $("#problems").replaceChildren(...problems.map((text) => element("li", "", text)));
  const delays = Object.entries(latency).map(([name, ms]) => [DELAYS[name], ...ms.map((each) => figure(each, 1))]);
  fillTable($("#latency"), ["", "median, ms", "95 %, ms"], delays);

  const troubled = problems.length || sensors.some(([, sensor]) => sensor.health && sensor.health !== "ok");
  const words = status?.replay ? `replay at ${status.speed ? `${status.speed}×` : "full speed"}` : "live";
  $("#service").textContent = status ? words + (troubled ? ": check the sensors" : "") : "away";
  $("#service").className = `pill ${!status ? "silent" : troubled ? "waiting" : "ok"}`;
}

function drawSymmetry({ summary, metrics }) {
  const rows = COMPARED.filter((name) => name in (summary?.symmetry_pct ?? {})).map((name) => {
    const means = SIDES.map((side) => summary[side][name].mean);
    const size = Math.abs(summary.symmetry_pct[name]);
    const bar = element("i", means[0] > means[1] ? "left" : "right");
    bar.style.width = `${50 * Math.min(size / FULL_BAR_PCT, 1)}%`;
    const [left, right] = SIDES.map((side, i) => element("b", side, figure(means[i], digitsFor(metrics[name].unit))));
    return [nameOf(metrics[name]), left, element("div", "balance", bar), right, `${figure(size, 0)} %`];
  });
  fillTable($("#symmetry"), ["", "left", "", "right", "apart"], rows);
}

export function drawHistory(history) {
  const metric = $("#trend-metric").value;
  drawTrend($("#trend"), { left: history.left.trends[metric], right: history.right.trends[metric] });
  drawSymmetry(history);

  const curvesOf = (name) => SIDES.map((side) => [side, history[side].curves[name]]).filter(([, curve]) => curve);
  const names = Object.keys(CURVES).filter((name) => curvesOf(name).length);
  const chart = (name) => element("figure", "", element("figcaption", "", CURVES[name][0]), element("canvas", ""));
  const charts = names.map(chart);
  $("#curves").replaceChildren(...charts);
  names.forEach((name, i) => drawCurves($("canvas", charts[i]), curvesOf(name), CURVES[name][1]));
  const isGuessed = SIDES.some((side) => history[side].zero === "none");
  $("#zero").textContent = isGuessed ? "· the joints' zero is a guess: stand upright and calibrate" : "";
}
