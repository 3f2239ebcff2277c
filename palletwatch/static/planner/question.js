import { byId } from "../live/dom.js";

/** Which error the figures and proposals go by. Hiding the map leaves the usual one. */
export const measure = () => byId("planner-measure").value || "tracked";

/** As much of the layout as the planner reads, with the chosen installation alone. */
export function question(editor, beacons = null) {
  const { outline_m, ceiling_m, walls, racks, planning } = editor.layout;
  const chosen = editor.installation ?? { name: "Beacons", beacons: [] };
  const installations = [{ ...chosen, beacons: beacons ?? chosen.beacons }];
  return { layout: { outline_m, ceiling_m, walls, racks, planning, installations } };
}
