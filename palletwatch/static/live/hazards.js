// Colours are Okabe and Ito's colour-blind safe set. Each also has a shape, on a 20 x 20 grid.
const DARK = "#14181d";
const LIGHT = "#ffffff";

const symbol = (name, colour, ink, path) => ({ name, colour, ink, shape: new Path2D(path) });

export const SYMBOLS = {
  unknown: symbol("Unknown class", DARK, "#ffee00",
    "M4 7a6 6 0 1 1 9 5q-1 .6-1 2H8q0-3 2.5-4.5A2.4 2.4 0 1 0 7.5 7zM8 15.5h4V19H8z"),
  acid: symbol("Acid", "#e69f00", DARK, "M2 4h16l-8 14z"),
  base: symbol("Base", "#0072b2", LIGHT, "M4 4h12v12H4z"),
  flammable: symbol("Flammable", "#d55e00", LIGHT,
    "M10 1q1 4 4 7t2 6a6 5.5 0 0 1-12 0q0-3 2-6q1 2 2 2q-1-5 2-9z"),
  oxidizer: symbol("Oxidizer", "#f0e442", DARK,
    "M2 10a8 8 0 1 1 16 0a8 8 0 1 1-16 0M6 10a4 4 0 1 0 8 0a4 4 0 1 0-8 0"),
  toxic: symbol("Toxic", "#cc79a7", DARK, "M2 5l3-3 5 5 5-5 3 3-5 5 5 5-3 3-5-5-5 5-3-3 5-5z"),
  reactive: symbol("Reactive", "#009e73", LIGHT, "M13 1L3 12h6l-2 7L17 8h-6z"),
  corrosive: symbol("Other corrosive", "#56b4e9", DARK, "M10 1l8 9-8 9-8-9z"),
  other: symbol("Other hazard", "#6b7480", LIGHT, "M8 2h4v10H8zM8 14h4v4H8z"),
  none: symbol("Not hazardous", "#d5d9de", DARK, ""),
};

/** Every symbol that these pallets need, in the legend's order. */
export function symbolsOf(pallets) {
  const found = new Set();
  for (const { lines } of pallets) {
    if (!lines.length) found.add("unknown");
    for (const line of lines) line.symbols.forEach((name) => found.add(name));
  }
  if (found.size > 1) found.delete("none");
  return Object.keys(SYMBOLS).filter((name) => found.has(name));
}

/** A footprint shared out among its symbols, so that none hides another. Sizes are pixels. */
export function tile(names, width, height, silent = false) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = canvas.getContext("2d");
  const lines = Math.round(Math.sqrt(names.length));
  for (let line = 0; line < lines; line++) {
    const cells = names.filter((_, index) => index % lines === line);
    cells.forEach((name, index) => {
      const [along, across] = [[index / cells.length, 1 / cells.length], [line / lines, 1 / lines]];
      const [[x, w], [y, h]] = width >= height ? [along, across] : [across, along];
      drawCell(pen, SYMBOLS[name], x * width, y * height, w * width, h * height);
    });
  }
  if (silent) {
    pen.fillStyle = "#ffffff80";
    pen.fillRect(0, 0, width, height);
    pen.setLineDash([3, 2]);
  }
  pen.strokeStyle = silent ? DARK : "#14181d70";
  pen.lineWidth = silent ? Math.min(4, width / 3) : Math.min(2, width / 8);
  pen.strokeRect(0, 0, width, height);
  return canvas;
}

function drawCell(pen, { colour, ink, shape }, x, y, width, height) {
  const size = 0.8 * Math.min(width, height);
  pen.save();
  pen.fillStyle = colour;
  pen.fillRect(x, y, width, height);
  pen.translate(x + (width - size) / 2, y + (height - size) / 2);
  pen.scale(size / 20, size / 20);
  pen.fillStyle = ink;
  pen.fill(shape);
  pen.restore();
}
