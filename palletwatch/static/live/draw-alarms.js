import { reach_m } from "./draw-loads.js";

const COLOURS = { violation: "#c8102e", possible: "#9a5b00", warning: "#5d6b7c" };
const LABEL_REM = 0.85;
const MAX_LABELS = 12; // more would bury the plan, and take longer to place than all else to draw
// In label widths and heights from the middle of the line, nearest first.
const OFFSETS = [0, 1.1, -1.1, 2.2, -2.2]
  .flatMap((dx) => [0, -1.1, 1.1, -2.2, 2.2, -3.3, 3.3].map((dy) => [dx, dy]))
  .sort(([dx1, dy1], [dx2, dy2]) => Math.hypot(2 * dx1, dy1) - Math.hypot(2 * dx2, dy2));

export function drawAlarms(view, scene) {
  const labels = [];
  const rings = [];
  for (const alarm of [...scene.alarms].reverse()) {
    if (alarm.kind === "quantity") continue; // it is about a total, which no one pallet breaks
    const colour = COLOURS[alarm.status];
    const pallets = scene.placedPallets(alarm);
    const dash = alarm.status === "violation" && !alarm.held_because ? [] : [6, 4];
    for (const pallet of pallets) {
      if (!view.shows(pallet.place, (ring(view, pallet) + 3) / view.scale)) continue;
      view.circle(pallet.place, ring(view, pallet)).stroke("#ffffff", 5).stroke(colour, 2.5, dash);
      const size = 2 * ring(view, pallet);
      rings.push({ x: view.x(pallet.place.x_m), y: view.y(pallet.place.y_m), width: size, height: size });
    }
    if (!alarm.gap || pallets.length !== 2) continue;
    const [first, second] = pallets;
    const ends = [edge(first, second.place), edge(second, first.place)];
    view.path(ends).stroke("#ffffff", 6).stroke(colour, 3, dash);
    const middle = { x_m: (ends[0][0] + ends[1][0]) / 2, y_m: (ends[0][1] + ends[1][1]) / 2 };
    if (!view.shows(middle, 0)) continue;
    // An alarm that is being held keeps the gap that was last judged too small.
    labels.unshift({ text: alarm.held_because ? `was ${alarm.gap}` : alarm.gap, ends, colour });
  }
  drawLabels(view, labels.slice(0, MAX_LABELS), rings);
}

/** Each goes on its line if there is room, or else beside it with a leader. The gravest choose first. */
function drawLabels(view, labels, taken) {
  const height = 1.5 * LABEL_REM * view.font.size + 3;
  const plates = [];
  for (const { text, ends, colour } of labels) {
    const [x, y] = [view.x((ends[0][0] + ends[1][0]) / 2), view.y((ends[0][1] + ends[1][1]) / 2)];
    const width = (0.6 * text.length + 1) * LABEL_REM * view.font.size;
    const spots = OFFSETS.map(([dx, dy]) => ({ x: x + dx * width, y: y + dy * height, width, height }));
    const spot = spots.find((one) => !taken.some((other) => overlap(one, other))) ?? spots[0];
    taken.push(spot);
    view.pen.beginPath();
    view.pen.moveTo(x, y);
    view.pen.lineTo(spot.x, spot.y);
    view.stroke(colour);
    plates.unshift([text, spot.x, spot.y, { colour: "#ffffff", size: LABEL_REM, plate: colour }]);
  }
  for (const plate of plates) view.label(...plate);
}

const overlap = (one, other) =>
  2 * Math.abs(one.x - other.x) < one.width + other.width &&
  2 * Math.abs(one.y - other.y) < one.height + other.height;

export function drawMarks(view, things) {
  for (const thing of things) {
    if (thing?.place) view.circle(thing.place, ring(view, thing) + 5).stroke("#0d6efd", 2.5);
  }
}

const ring = (view, thing) => Math.max(7, (reach_m(thing) || 1.3) * view.scale + 2);

/** Where the line towards `target` leaves a load, taking the worst heading if it has none. */
function edge(pallet, target) {
  const { x_m, y_m, heading_deg } = pallet.place;
  const angle = Math.atan2(target.y_m - y_m, target.x_m - x_m);
  const turn = angle - (heading_deg * Math.PI) / 180;
  const side_m = Math.min(pallet.length_m / Math.abs(Math.cos(turn)), pallet.width_m / Math.abs(Math.sin(turn)));
  const halfway_m = Math.hypot(target.x_m - x_m, target.y_m - y_m) / 2;
  const out_m = Math.min(heading_deg === null ? reach_m(pallet) : side_m / 2, halfway_m);
  return [x_m + out_m * Math.cos(angle), y_m + out_m * Math.sin(angle)];
}
