export const SIDES = ["left", "right"];

export const $ = (selector, within = document) => within.querySelector(selector);

export const figure = (value, digits) => (value == null ? "–" : value.toFixed(digits));

export const digitsFor = (unit) => (["m", "s", "m/s"].includes(unit) ? 2 : 1);

export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** Children that are strings stay text, whatever they hold. */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function fillTable(table, heads, rows) {
  const row = (tag, cells) => element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  table.replaceChildren(...(rows.length ? [row("th", heads), ...rows.map((cells) => row("td", cells))] : []));
}

/** A cleared canvas that is drawn on in CSS pixels. */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  const write = (text, x, y, { ink = "dim", align = "center", size = 0.85 } = {}) => {
    pen.font = `${size * rem}px system-ui, sans-serif`;
    pen.fillStyle = colour(ink);
    pen.textAlign = align;
    pen.fillText(text, x, y);
  };
  const box = (ink, x, y, across, down, opacity = 1) => {
    pen.globalAlpha = opacity;
    pen.fillStyle = colour(ink);
    pen.fillRect(x, y, across, down);
    pen.globalAlpha = 1;
  };
  return { pen, width, height, rem, write, box };
}

let toastTimer;

/** Sends a request, and tells the user how it went. */
export async function post(path, request, describe) {
  let text;
  try {
    const reply = await (await fetch(path, { method: "POST", body: JSON.stringify(request) })).json();
    text = reply.error ?? describe?.(reply);
  } catch {
    text = "Not sent: the dashboard is not running.";
  }
  $("#toast").textContent = text ?? "";
  $("#toast").hidden = !text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("#toast").hidden = true), 5000);
}
