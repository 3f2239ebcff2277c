// What is about to be made.
import { distance, middle, place, rectangle } from "./geometry.js";

export const ACCENT = "#0b57a4";

export function paintNew(view, points, name) {
  if (points.length === 1) view.circle(place(points[0]), 5).fill(ACCENT).stroke("#ffffff", 1.5);
  else view.path(points, true).fill("#0b57a426").stroke(ACCENT, 1.5);
  if (!name) return;
  const [x_m, y_m] = middle(points[0], points[2] ?? points[0]);
  view.label(name, view.x(x_m), view.y(y_m) - (points.length === 1 ? 18 : 0), { colour: "#ffffff", plate: ACCENT, size: 0.7 });
}

export function paintTool(view, { tool: { takes }, points, cursor, task }, units) {
  task.outcome?.paint(view);
  if (!takes) return;
  const all = cursor ? [...points, cursor] : points;
  if (all.length === 2 && takes !== "line") view.path(rectangle(...all), true).fill("#0b57a414").stroke(ACCENT, 1.5, [5, 4]);
  if (takes !== "box") view.path(all).stroke(ACCENT, 2);
  for (const point of points) paintNew(view, [point]);
  if (!cursor) return;
  const [[x_m, y_m], arm_m] = [cursor, 11 / view.scale];
  view.path([[x_m - arm_m, y_m], [x_m + arm_m, y_m]]).stroke(ACCENT, 1.5);
  view.path([[x_m, y_m - arm_m], [x_m, y_m + arm_m]]).stroke(ACCENT, 1.5);
  if (!points.length) return;
  const last = points.at(-1);
  const sides_m = [Math.abs(x_m - last[0]), Math.abs(y_m - last[1])];
  const isBox = all.length === 2 && takes !== "line" && sides_m.every(Boolean);
  const size = (isBox ? sides_m : [distance(last, cursor)]).map(units.format).join(" × ");
  view.label(size, view.x(x_m), view.y(y_m) - 26, { colour: "#ffffff", plate: ACCENT });
}
