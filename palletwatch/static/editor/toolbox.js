// The tools. Each takes points, from the mouse or the keyboard, and makes something of them.
// `takes` is "point", "line", "box", or "polygon", for which two points make a rectangle.
import { addBeacon, gridTask } from "./beacons.js";
import { bounds, place } from "./geometry.js";
import { freeName } from "./names.js";
import { scaleTask } from "./plan-image.js";
import { rackTask } from "./rack-rows.js";

const PARTITION_M = 2.5;
const POLYGON = "Drag a rectangle, or click each corner and then the first again (or press Enter).";
const LINE = "Drag from end to end, or click each end and bend. Enter or Escape stops.";

/** `build(list, points)` gives the new item, which is added and selected. */
const adding = (kind, build) => (editor, points) => {
  const list = editor.list(kind);
  editor.change(() => list.push(build(list, points)));
  editor.select(kind, list.length - 1);
};

const zone = (kind, noun) =>
  adding("zone", (zones, outline_m) => ({ id: null, name: freeName(`${noun} 1`, zones), kind, outline_m, storey: 1 }));

const wall = (height_m) =>
  adding("wall", (_, [[x1_m, y1_m], [x2_m, y2_m]]) => ({ id: null, name: "", x1_m, y1_m, x2_m, y2_m, height_m, noncombustible: false }));

const floorSlot = adding("floor_slot", (slots, [point]) => ({
  z_m: 0, level: 1, length_m: 1.3, width_m: 1.2, heading_deg: 0, ...slots.at(-1),
  id: null, name: freeName(slots.at(-1)?.name || "F01", slots), ...place(point),
}));

function outline(editor, points) {
  editor.change((layout) => (layout.outline_m = points));
  editor.select("outline");
}

export const TOOLS = {
  select: {
    label: "Select", key: "V", icon: "M4 2v13l3.5-3 2 4 2-1-2-4H14z",
    hint: "Click an item to edit it. Drag it or its corners to move them, and drag the floor to pan.",
  },
  outline: {
    group: "Building", label: "Outline", key: "O", icon: "M2 3h8v5h6v7H2z", takes: "polygon", make: outline,
    hint: `Draw the building, in place of its present outline. ${POLYGON}`,
  },
  wall: { label: "Wall", key: "W", icon: "M2 4h14v10H2zM2 9h14M7 4v5m4 0v5", takes: "line", make: wall(null), hint: LINE },
  partition: { label: "Partition", key: "P", icon: "M2 9h14v5H2zM9 9v5", takes: "line", make: wall(PARTITION_M), hint: `A wall that stops below the ceiling. ${LINE}` },
  zone: { group: "Storage", label: "Zone", key: "Z", icon: "M2 3h14v12H2z", takes: "polygon", make: zone("storage", "Zone"), hint: POLYGON },
  control_area: {
    label: "Control area", key: "A", icon: "M2 7V3h4m6 0h4v4m0 4v4h-4m-6 0H2v-4", takes: "polygon",
    make: zone("control_area", "Control area"), hint: POLYGON,
  },
  cabinet: { label: "Cabinet", key: "C", icon: "M4 2h10v14H4zM9 2v14M7 8v2m4-2v2", takes: "polygon", make: zone("cabinet", "Cabinet"), hint: POLYGON },
  racks: {
    label: "Rack rows", key: "R", icon: "M2 3h14v4H2zM2 11h14v4H2zM7 3v4m4-4v4m-4 4v4m4-4v4", takes: "box", task: rackTask,
    hint: "Drag over the area to fill with racks, or click two opposite corners. Rows run along its longer side.",
  },
  floor_slot: { label: "Floor slot", key: "F", icon: "M4 4h10v10H4zM4 4l10 10", takes: "point", make: floorSlot, hint: "Click the middle of each floor slot." },
  beacon: {
    group: "Tracking", label: "Beacon", key: "B", icon: "M9 3a6 6 0 100 12A6 6 0 009 3zm0 5a1 1 0 100 2 1 1 0 000-2z", takes: "point", make: addBeacon,
    hint: "Click where each beacon hangs, or type its coordinates. A unit may be added, as in 12 ft or 3.5 m.",
  },
  grid: {
    label: "Beacon grid", key: "G", icon: "M3 3h3v3H3zm9 0h3v3h-3zM3 12h3v3H3zm9 0h3v3h-3z", takes: "box", task: gridTask,
    hint: "Drag over the area to cover with beacons, or click two opposite corners.",
  },
  mounting: {
    label: "Mounting area", key: "M", icon: "M2 3h14v12H2zM2 10l7-7M5 15L16 4m-4 11l4-4", takes: "box",
    make: adding("mounting", (_, points) => bounds(points).flat()),
    hint: "Drag over an area where the planner may put beacons. With none, it may put them anywhere.",
  },
  scale: {
    takes: "line", task: scaleTask, unsnapped: true,
    hint: "Click two points on the plan whose distance you know. The first becomes the origin, such as the building's lower left corner.",
  },
};
