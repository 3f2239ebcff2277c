// The side panel: the selected item's properties, or the first steps when nothing is selected.
import { byId, setText } from "../live/dom.js";
import { count } from "../live/format.js";
import * as commands from "./commands.js";
import { choice, coordinate, Fields } from "./fields.js";
import { area, distance, normal_deg } from "./geometry.js";
import { itemFields, SITE } from "./item-fields.js";
import { KINDS } from "./kinds.js";
import { describeSlots } from "./rack-rows.js";

export function attachProperties(editor) {
  const described = itemFields(editor.setup);
  const site = new Fields(byId("site-fields"), editor.units, SITE, (key, value) => editor.change((layout) => (layout[key] = value)));
  let [fields, builtFor] = [null, null];

  function set(key, value) {
    const { selection: { kind, index }, selected, corner } = editor;
    if (key === "corner") return editor.select(kind, index, value === "" ? null : Number(value));
    editor.change(() => {
      if (key === "corner_x" || key === "corner_y") selected.outline_m[corner][key === "corner_x" ? 0 : 1] = value;
      else selected[key] = key === "heading_deg" ? normal_deg(value) : value;
      KINDS[kind].tidy?.(selected);
    });
  }

  function render() {
    const { selection, selected, corner } = editor;
    byId("start").hidden = Boolean(selection);
    byId("properties").hidden = !selection;
    site.show(editor.layout);
    if (!selection) return void (builtFor = null);
    const { noun, isPolygon } = KINDS[selection.kind];
    const corners = isPolygon ? selected.outline_m : [];
    const wanted = [selection.kind, selection.index, editor.installationIndex, corners.length].join();
    if (wanted !== builtFor) {
      builtFor = wanted;
      fields = new Fields(byId("property-fields"), editor.units, [...described[selection.kind], ...cornerFields(corners)], set);
    }
    const [corner_x, corner_y] = corners[corner] ?? [];
    fields.show({ ...selected, corner, corner_x, corner_y });
    for (const axis of isPolygon ? "xy" : "") byId(`property-fields-corner_${axis}`).parentElement.hidden = corner === null;
    setText(byId("properties-title"), noun);
    setText(byId("property-note"), note(selection.kind, selected, editor.units));
    byId("add-corner").hidden = !isPolygon;
    byId("remove-corner").hidden = !isPolygon || corner === null;
    byId("duplicate").hidden = !commands.canDuplicate(selection.kind);
  }

  const buttons = {
    "add-corner": commands.addCorner,
    "remove-corner": commands.removeCorner,
    duplicate: commands.duplicate,
    delete: commands.deleteSelected,
    deselect: () => editor.select(null),
  };
  for (const [id, command] of Object.entries(buttons)) {
    byId(id).addEventListener("click", () => {
      command(editor);
      if (!editor.selection) byId("plan").focus();
    });
  }
  editor.on("change drag select", render);
  render();
}

function cornerFields(corners) {
  if (!corners.length) return [];
  const choices = [["", "The whole shape"], ...corners.map((_, index) => [index, `Corner ${index + 1}`])];
  return [choice("corner", "Move", choices), coordinate("corner_x", "Corner x"), coordinate("corner_y", "Corner y")];
}

function note(kind, item, units) {
  if (kind === "rack") {
    try {
      return describeSlots([item]);
    } catch ({ message }) {
      return message;
    }
  }
  if (kind === "wall") return `${units.format(distance(...KINDS.wall.shape(item)))} long`;
  if (kind === "installation") return `${count(item.beacons.length, "beacon")}. Its filter and connections are set under Tracking, once it is published.`;
  if (!KINDS[kind].isPolygon) return "";
  return `${units.fromMetres(units.fromMetres(area(item.outline_m))).toLocaleString("en", { maximumFractionDigits: 1 })} ${units.name}²`;
}
