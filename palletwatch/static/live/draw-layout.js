const WALL = "#39424e";
const ZONES = {
  storage: { fill: "#5b7fa60f", line: "#a9b8c9", dash: [] },
  staging: { fill: "#3d9a7012", line: "#93bba8", dash: [6, 4] },
  control_area: { fill: "#00000000", line: "#8d7bb0", dash: [10, 3, 2, 3] },
  cabinet: { fill: "#e6b8002b", line: "#a88a1c", dash: [] },
};

const between = ([x1, y1], [x2, y2], share) => [x1 + (x2 - x1) * share, y1 + (y2 - y1) * share];

export function drawLayout(view, scene) {
  drawFloor(view, scene);
  drawFittings(view, scene);
}

export function drawFloor(view, { layout }) {
  view.path(layout.outline_m, true).fill("#ffffff");
}

export function drawFittings(view, { layout }) {
  for (const zone of layout.zones) {
    const { fill, line, dash } = ZONES[zone.kind] ?? ZONES.storage;
    view.path(zone.outline_m, true).fill(fill).stroke(line, 1, dash);
  }
  for (const slot of layout.floor_slots) {
    if (view.shows(slot, slot.length_m + slot.width_m)) view.path(corners(slot), true).stroke("#cfd5dc");
  }
  for (const rack of layout.racks) drawRack(view, rack);
  view.path(layout.outline_m, true).stroke(WALL, 3);
  for (const wall of layout.walls) {
    view.path([[wall.x1_m, wall.y1_m], [wall.x2_m, wall.y2_m]]);
    view.stroke(wall.height_m === null ? WALL : "#7d8794", wall.height_m === null ? 3 : 2);
  }
  for (const beacon of layout.beacons) {
    const radius = Math.min(5, Math.max(2.5, view.scale / 3));
    view.circle(beacon, radius).fill("#ffffff").stroke("#5d6b7c", 1);
    view.circle(beacon, radius / 2.5).fill("#5d6b7c");
  }
}

export function drawNames(view, { layout }) {
  for (const { name, kind, outline_m } of layout.zones) {
    const xs = outline_m.map(([x_m]) => view.x(x_m));
    const ys = outline_m.map(([, y_m]) => view.y(y_m));
    const [left, right] = [Math.min(...xs) + 8, Math.max(...xs) - 8];
    // A control area often shares its corners with the zones inside it.
    const [x, y, align] =
      kind === "control_area" ? [right, Math.max(...ys) - 10, "right"] : [left, Math.min(...ys) - 7, "left"];
    view.label(name, x, y, { colour: "#5d6b7c", size: view.scale < 9 ? 0.5 : 0.7, align, room: right - left });
  }
  if (view.scale < 8) return; // the names of racks that stand back to back would run together
  for (const { name, outline_m: [a, b, , d] } of layout.racks) {
    const [x_m, y_m] = between(a, d, 0.5);
    const length_m = Math.hypot(b[0] - a[0], b[1] - a[1]);
    const [cos, sin] = [(b[0] - a[0]) / length_m, (b[1] - a[1]) / length_m];
    const align = Math.abs(cos) < 0.7 ? "center" : cos > 0 ? "right" : "left";
    const away = align === "center" ? 10 : 5;
    view.label(name, view.x(x_m) - away * cos, view.y(y_m) + away * sin, {
      colour: WALL,
      size: view.scale < 13 ? 0.55 : 0.7,
      align,
    });
  }
}

function drawRack(view, { outline_m, bays }) {
  const [a, b, c, d] = outline_m;
  view.path(outline_m, true).fill("#eef1f4").stroke("#9aa5b1");
  if (view.scale < 6) return;
  for (let bay = 1; bay < bays; bay++) {
    const front = between(a, b, bay / bays);
    if (!view.shows({ x_m: front[0], y_m: front[1] }, 20)) continue;
    view.path([front, between(d, c, bay / bays)]).stroke("#c6cdd5");
  }
}

export function corners({ x_m, y_m, length_m, width_m, heading_deg }) {
  const angle = (heading_deg * Math.PI) / 180;
  const [cos, sin] = [Math.cos(angle) / 2, Math.sin(angle) / 2];
  return [[1, 1], [-1, 1], [-1, -1], [1, -1]].map(([along, across]) => [
    x_m + along * length_m * cos - across * width_m * sin,
    y_m + along * length_m * sin + across * width_m * cos,
  ]);
}
