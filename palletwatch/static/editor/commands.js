// What buttons and keys do to the selection.
import { middle, plus } from "./geometry.js";
import { KINDS, titleOf } from "./kinds.js";
import { freeName } from "./names.js";

export function nudge(editor, by) {
  const { selected, corner } = editor;
  const kind = KINDS[editor.selection.kind];
  editor.change(() => {
    if (corner === null) kind.move?.(selected, by);
    else kind.setCorner(selected, corner, plus(kind.corners(selected)[corner], by));
    kind.tidy?.(selected);
  });
}

export function deleteSelected(editor) {
  if (!editor.selection) return;
  const { kind, index } = editor.selection;
  const title = titleOf(kind, editor.selected, index);
  editor.select(null);
  editor.change((layout) => (kind === "outline" ? (layout.outline_m = []) : editor.list(kind).splice(index, 1)));
  editor.say(`Deleted ${title}${kind === "installation" ? " and its beacons" : ""}. Undo brings it back.`);
}

export const canDuplicate = (kind) => kind !== "outline" && kind !== "installation";

export function duplicate(editor) {
  const kind = editor.selection?.kind;
  if (!kind || !canDuplicate(kind)) return;
  const [copy, list] = [structuredClone(editor.selected), editor.list(kind)];
  if ("id" in copy) Object.assign(copy, { id: null, name: copy.name && freeName(copy.name, list) });
  const step_m = editor.units.toMetres(editor.units.name === "m" ? 2 : 6);
  KINDS[kind].move(copy, [step_m, -step_m]);
  editor.change(() => list.push(copy));
  editor.select(kind, list.length - 1);
}

export function addCorner(editor) {
  const { selection: { kind, index }, selected: { outline_m } } = editor;
  const after = editor.corner ?? 0;
  editor.change(() => outline_m.splice(after + 1, 0, middle(outline_m[after], outline_m[(after + 1) % outline_m.length])));
  editor.select(kind, index, after + 1);
}

export function removeCorner(editor) {
  const { selection: { kind, index }, selected: { outline_m }, corner } = editor;
  if (outline_m.length <= 3) return editor.say("A shape needs three corners.", "warning");
  editor.change(() => outline_m.splice(corner, 1));
  editor.select(kind, index, corner % outline_m.length);
}

export function nextCorner(editor) {
  if (!editor.selection) return;
  const { kind, index } = editor.selection;
  const next = (editor.corner ?? -1) + 1;
  editor.select(kind, index, next < KINDS[kind].corners(editor.selected).length ? next : null);
}

export function selectNeighbour(editor, step) {
  const items = editor.items().filter(({ kind }) => kind !== "installation");
  if (!items.length) return;
  const at = items.findIndex(({ item }) => item === editor.selected);
  const { kind, index } = items.at((Math.max(at, step > 0 ? -1 : 0) + step) % items.length);
  editor.select(kind, index);
  reveal(editor);
}

/** Pans to the selection if none of it is in sight. */
export function reveal({ plan, selection, selected }) {
  const places = selection ? KINDS[selection.kind].shape(selected).map(([x, y]) => [y, x]) : [];
  if (places.length && !plan.map.getBounds().intersects(places)) plan.map.panInside(places[0], { padding: [80, 80], animate: false });
}
