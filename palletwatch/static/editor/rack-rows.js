// Rows of racks that fill an area.
import { count } from "../live/format.js";
import { check, length, text, whole } from "./fields.js";
import { bounds, minus, normal_deg, place, plus, turned } from "./geometry.js";
import { RACK_SHAPE } from "./item-fields.js";
import { rackOutline } from "./kinds.js";
import { checkPattern, DEFAULT_PATTERN, freeName, freeNames, slotName } from "./names.js";
import { paintNew } from "./paint-tools.js";

const MAX_ROWS = 200;
const SLACK_M = 1e-4;
const USUAL = {
  m: { bay_width_m: 1.2, depth_m: 1.3, level_height_m: 1.6, aisle_m: 3, flue_m: 0.2 },
  ft: { bay_width_m: 1.2192, depth_m: 1.2192, level_height_m: 1.524, aisle_m: 3.048, flue_m: 0.1524 },
};
const FIELDS = [
  whole("rows", "Rows", 1, MAX_ROWS), text("name", "First row's name", 28),
  length("aisle_m", "Aisle width", 0, 100), length("flue_m", "Gap between backs", 0, 20),
  check("back_to_back", "Back to back, in pairs"),
  ...RACK_SHAPE,
];

function across_m({ back_to_back, depth_m, aisle_m, flue_m }, row) {
  const flues = back_to_back ? Math.ceil(row / 2) : 0;
  return row * depth_m + flues * flue_m + (row - flues) * aisle_m;
}

function rackRows(values, existing) {
  const { x_m, y_m, bays, bay_width_m, depth_m, levels, level_height_m, slot_pattern } = values;
  const heading_deg = normal_deg(values.heading_deg);
  return freeNames(values.name, existing, values.rows).map((name, row) => ({
    id: null, name, ...place(plus([x_m, y_m], turned([0, across_m(values, row)], heading_deg))),
    heading_deg, bays, bay_width_m, depth_m, levels, level_height_m, slot_pattern,
  }));
}

/** Of racks that are alike. Throws if their pattern cannot name their slots. */
export function describeSlots(racks) {
  const [first, last] = [racks[0], racks.at(-1)];
  checkPattern(first);
  if (racks.length > 1 && !first.slot_pattern.includes("{rack}")) throw new Error("The slot pattern needs {rack} to tell the rows apart.");
  const { bays, levels } = first;
  const total = racks.length * bays * levels;
  const nth = (at) => slotName(racks[Math.floor(at / (bays * levels))], (Math.floor(at / levels) % bays) + 1, (at % levels) + 1);
  const opening = Array.from({ length: Math.min(total, 3) }, (_, at) => nth(at)).join(", ");
  return `${count(total, "slot")}: ${opening}${total > 3 ? ` … ${slotName(last, bays, levels)}` : ""}`;
}

export function rackTask(editor, points) {
  const [low, high] = bounds(points);
  const [width_m, height_m] = minus(high, low);
  const upright = height_m > width_m;
  const [along_m, deep_m] = upright ? [height_m, width_m] : [width_m, height_m];
  return {
    title: "Rack rows",
    action: "Add racks",
    fields: FIELDS,
    values: {
      ...USUAL[editor.units.name], ...place(upright ? [low[0], high[1]] : low),
      heading_deg: upright ? 270 : 0, name: freeName("A", editor.layout.racks),
      back_to_back: false, levels: 3, slot_pattern: DEFAULT_PATTERN,
    },
    follow(values) {
      let rows = 1;
      while (rows < MAX_ROWS && across_m(values, rows) + values.depth_m <= deep_m + SLACK_M) rows++;
      return { rows, bays: Math.max(1, Math.min(200, Math.floor((along_m + SLACK_M) / values.bay_width_m))) };
    },
    outcome(values) {
      const racks = rackRows(values, editor.layout.racks);
      return {
        summary: `${count(racks.length, "rack")}, ${describeSlots(racks)}`,
        paint: (view) => racks.forEach((rack) => paintNew(view, rackOutline(rack), rack.name)),
        apply: () => editor.change((layout) => layout.racks.push(...racks)),
      };
    },
  };
}
