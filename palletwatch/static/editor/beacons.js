// New beacons: one at a point, or a grid over an area.
import { count } from "../live/format.js";
import { coordinate, text, whole } from "./fields.js";
import { bounds, encloses, distanceToEdges, place, plus } from "./geometry.js";
import { beaconHeight } from "./item-fields.js";
import { freeName, freeNames } from "./names.js";
import { paintNew } from "./paint-tools.js";

const USUAL_SPACING_M = 10;
const MAX_SIDE = 40;
const FIELDS = [
  whole("columns", "Columns", 1, MAX_SIDE), whole("rows", "Rows", 1, MAX_SIDE),
  beaconHeight, text("name", "First name", 60),
  coordinate("x1_m", "From x"), coordinate("y1_m", "From y"), coordinate("x2_m", "To x"), coordinate("y2_m", "To y"),
];

const usualHeight_m = ({ installation, layout }) =>
  installation?.beacons.at(-1)?.z_m ?? layout.planning.beacon_height_m ?? layout.ceiling_m;

const nextBeaconName = ({ installation }) => freeName(installation?.beacons.at(-1)?.name || "B1", installation?.beacons ?? []);

function add(editor, points, first, z_m) {
  editor.change((layout) => {
    const { beacons } = editor.ensureInstallation(layout);
    const technology = beacons.at(-1)?.technology ?? "";
    const names = freeNames(first, beacons, points.length);
    beacons.push(...points.map((point, at) => ({
      id: null, name: names[at], ...place(point), z_m, technology, period_s: null, room: "", fixed: false,
    })));
  });
}

export function addBeacon(editor, [point]) {
  add(editor, [point], nextBeaconName(editor), usualHeight_m(editor));
  editor.select("beacon", editor.installation.beacons.length - 1);
}

const spread = (from, to, number) =>
  Array.from({ length: number }, (_, at) => from + (to - from) * (number > 1 ? at / (number - 1) : 0.5));

export function gridTask(editor, corners) {
  const [[x1_m, y1_m], [x2_m, y2_m]] = bounds(corners);
  const fitting = (span_m) => Math.min(MAX_SIDE, Math.ceil(span_m / USUAL_SPACING_M) + 1);
  return {
    title: "Grid of beacons",
    action: "Add beacons",
    fields: FIELDS,
    values: {
      x1_m, y1_m, x2_m, y2_m, columns: fitting(x2_m - x1_m), rows: fitting(y2_m - y1_m),
      z_m: usualHeight_m(editor), name: nextBeaconName(editor),
    },
    outcome(values) {
      const { outline_m } = editor.layout;
      const [xs, ys] = [spread(values.x1_m, values.x2_m, values.columns), spread(values.y1_m, values.y2_m, values.rows)];
      const all = ys.flatMap((y) => xs.map((x) => plus([x, y], [0, 0])));
      const points = all.filter((point) => encloses(outline_m, point) || distanceToEdges(point, outline_m) < 1e-6);
      if (!points.length) throw new Error("All of this grid is outside the outline.");
      const gaps = [xs, ys].filter((line) => line.length > 1).map(([one, next]) => editor.units.format(Math.abs(next - one)));
      const outside = all.length > points.length ? ` Leaves out ${all.length - points.length} outside the outline.` : "";
      return {
        summary: `${count(points.length, "beacon")}${gaps.length ? `, ${gaps.join(" by ")} apart` : ""}.${outside}`,
        paint: (view) => points.forEach((point) => paintNew(view, [point])),
        apply: () => add(editor, points, values.name, values.z_m),
      };
    },
  };
}
