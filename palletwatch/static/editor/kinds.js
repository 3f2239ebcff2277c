// What can be selected. Of each kind: where its items are kept, their shape, and how they move.
// `corners` are the points that reshape an item; `setCorner` moves one.
import { corners as slotCorners } from "../live/draw-layout.js";
import { bearing_deg, distance, normal_deg, plus, rectangle, slab } from "./geometry.js";

const position = ({ x_m, y_m }) => [x_m, y_m];
const wallEnds = ({ x1_m, y1_m, x2_m, y2_m }) => [[x1_m, y1_m], [x2_m, y2_m]];
const boxCorners = ([x1, y1, x2, y2]) => [[x1, y1], [x2, y1], [x2, y2], [x1, y2]];

export const rackOutline = (rack) => slab(position(rack), rack.heading_deg, rack.bays * rack.bay_width_m, rack.depth_m);

const SPOT = {
  corners: () => [],
  move: (item, by) => ([item.x_m, item.y_m] = plus(position(item), by)),
};

const POLYGON = {
  isPolygon: true,
  shape: (item) => item.outline_m,
  corners: (item) => item.outline_m,
  setCorner: (item, corner, point) => (item.outline_m[corner] = point),
  move: (item, by) => (item.outline_m = item.outline_m.map((point) => plus(point, by))),
};

export const KINDS = {
  outline: { ...POLYGON, noun: "Outline", plural: "Building", list: (layout) => (layout.outline_m.length ? [layout] : []) },
  zone: { ...POLYGON, noun: "Zone", plural: "Zones", list: (layout) => layout.zones },
  wall: {
    noun: "Wall",
    plural: "Walls and partitions",
    list: (layout) => layout.walls,
    shape: wallEnds,
    corners: wallEnds,
    setCorner: (wall, end, point) => ([wall[`x${end + 1}_m`], wall[`y${end + 1}_m`]] = point),
    move: (wall, by) => ([[wall.x1_m, wall.y1_m], [wall.x2_m, wall.y2_m]] = wallEnds(wall).map((end) => plus(end, by))),
  },
  rack: {
    ...SPOT,
    noun: "Rack",
    plural: "Racks",
    list: (layout) => layout.racks,
    shape: rackOutline,
    corners: (rack) => rackOutline(rack).slice(0, 2),
    /** The far end turns the rack, and lengthens it by whole bays. */
    setCorner(rack, corner, point) {
      if (corner === 0) return void ([rack.x_m, rack.y_m] = point);
      rack.heading_deg = normal_deg(bearing_deg(position(rack), point));
      rack.bays = Math.max(1, Math.min(200, Math.round(distance(position(rack), point) / rack.bay_width_m)));
    },
  },
  floor_slot: { ...SPOT, noun: "Floor slot", plural: "Floor slots", list: (layout) => layout.floor_slots, shape: slotCorners },
  mounting: {
    noun: "Mounting area",
    plural: "Mounting areas",
    list: (layout) => layout.planning.mounting_m,
    shape: boxCorners,
    corners: boxCorners,
    setCorner: (box, corner, point) => ([box[[0, 2, 2, 0][corner]], box[[1, 1, 3, 3][corner]]] = point),
    move: (box, by) => box.splice(0, 4, ...plus(box.slice(0, 2), by), ...plus(box.slice(2), by)),
    tidy(box) {
      const [low, , high] = rectangle(box.slice(0, 2), box.slice(2));
      box.splice(0, 4, ...low, ...high);
    },
  },
  installation: { noun: "Installation", plural: "Installations", list: (layout) => layout.installations, shape: () => [], corners: () => [] },
  beacon: { ...SPOT, noun: "Beacon", plural: "Beacons", list: (_, installation) => installation?.beacons ?? [], shape: (beacon) => [position(beacon)] },
};

export function titleOf(kind, item, index) {
  if (kind === "outline") return "Outline";
  const noun = kind === "wall" && item.height_m !== null ? "Partition" : KINDS[kind].noun;
  return item.name || `${noun} ${index + 1}`;
}

/** The point by which an item is snapped when it is moved. */
export const anchorOf = (kind, item) => ("x_m" in item ? position(item) : KINDS[kind].shape(item)[0]);
