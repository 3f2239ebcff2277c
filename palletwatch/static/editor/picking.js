// What lies under a point of the plan.
import { area, distance, distanceToEdges, edges, encloses, middle } from "./geometry.js";
import { KINDS } from "./kinds.js";
import { pixels_m } from "./snapping.js";

const REACH_PX = 8;
const ROOM_FOR_A_CORNER_PX = 44;
const SOLID = ["beacon", "wall", "floor_slot", "rack"];
const HOLLOW = ["zone", "mounting", "outline"];

/** The middles of the selected polygon's edges: dragging one adds a corner after `index`. */
export function edgeHandles(editor) {
  if (!editor.selection || !KINDS[editor.selection.kind].isPolygon) return [];
  return edges(editor.selected.outline_m).flatMap((edge, index) =>
    distance(...edge) > pixels_m(editor, ROOM_FOR_A_CORNER_PX) ? [{ index, point: middle(...edge) }] : [],
  );
}

/** {kind, index, corner, newCorner, grips}. A drag moves it if it `grips`, and pans otherwise. */
export function pick(editor, point) {
  const reach_m = pixels_m(editor, REACH_PX);
  const { selection, selected } = editor;
  if (selection) {
    const corner = KINDS[selection.kind].corners(selected).findIndex((at) => distance(at, point) < reach_m);
    if (corner >= 0) return { ...selection, corner, grips: true };
    const edge = edgeHandles(editor).find((handle) => distance(handle.point, point) < reach_m);
    if (edge) return { ...selection, newCorner: edge.index + 1, grips: true };
  }
  const best = (kind, score, limit) => {
    let [found, least] = [null, limit];
    editor.list(kind).forEach((item, index) => {
      const scored = score(KINDS[kind].shape(item));
      if (scored < least) [found, least] = [{ kind, index, item }, scored];
    });
    return found;
  };
  for (const kind of SOLID) {
    const found = best(kind, (shape) => (encloses(shape, point) ? 0 : distanceToEdges(point, shape)), reach_m);
    if (found) return { ...found, grips: true };
  }
  // Areas cover the floor, and must be selected before they move: else nothing would be left to pan by.
  for (const kind of HOLLOW) {
    const found = best(kind, (shape) => distanceToEdges(point, shape), reach_m);
    if (found) return { ...found, grips: found.item === selected };
  }
  const smallest = (kind) => best(kind, (shape) => (encloses(shape, point) ? area(shape) : Infinity), Infinity);
  const found = (selection?.kind === "mounting" && smallest("mounting")) || (smallest("zone") ?? smallest("mounting"));
  return found && { ...found, grips: found.item === selected };
}
