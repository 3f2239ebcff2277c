// A point is [x, y], in metres.
import { rounded } from "./units.js";

export const plus = ([x, y], [dx, dy]) => [rounded(x + dx), rounded(y + dy)];
export const minus = (point, [dx, dy]) => plus(point, [-dx, -dy]);
export const distance = ([x1, y1], [x2, y2]) => Math.hypot(x2 - x1, y2 - y1);
export const middle = ([x1, y1], [x2, y2]) => [rounded((x1 + x2) / 2), rounded((y1 + y2) / 2)];
export const bearing_deg = ([x1, y1], [x2, y2]) => (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;
export const normal_deg = (angle_deg) => rounded(((angle_deg % 360) + 360) % 360) % 360;
export const place = ([x_m, y_m]) => ({ x_m, y_m });

export function turned([x, y], angle_deg) {
  const angle = (angle_deg * Math.PI) / 180;
  return [x * Math.cos(angle) - y * Math.sin(angle), x * Math.sin(angle) + y * Math.cos(angle)];
}

/** The lowest and the highest corner of the box around the points. */
export function bounds(points) {
  const extreme = (pick) => points.reduce((one, other) => [pick(one[0], other[0]), pick(one[1], other[1])]);
  return [extreme(Math.min), extreme(Math.max)];
}

export function rectangle(one, other) {
  const [[left, bottom], [right, top]] = bounds([one, other]);
  return [[left, bottom], [right, bottom], [right, top], [left, top]];
}

/** A rectangle that runs from `corner` along its heading, and is deep to the left. */
export const slab = (corner, heading_deg, length, depth) =>
  [[0, 0], [length, 0], [length, depth], [0, depth]].map((offset) => plus(corner, turned(offset, heading_deg)));

export const edges = (points) => points.map((point, index) => [point, points[(index + 1) % points.length]]);

export function distanceToEdges([x, y], points) {
  return edges(points).reduce((least, [[x1, y1], [x2, y2]]) => {
    const [dx, dy] = [x2 - x1, y2 - y1];
    const share = Math.max(0, Math.min(1, ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1)));
    return Math.min(least, distance([x, y], [x1 + share * dx, y1 + share * dy]));
  }, Infinity);
}

export function encloses(points, [x, y]) {
  const crossed = edges(points).filter(([[x1, y1], [x2, y2]]) => y1 > y !== y2 > y && x < x1 + ((y - y1) * (x2 - x1)) / (y2 - y1));
  return crossed.length % 2 === 1;
}

export const area = (points) => Math.abs(edges(points).reduce((sum, [[x1, y1], [x2, y2]]) => sum + x1 * y2 - x2 * y1, 0)) / 2;
