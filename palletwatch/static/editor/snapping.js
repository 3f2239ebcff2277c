// Draws a point to a corner that is near on the screen, or else to the grid.
import { byId } from "../live/dom.js";
import { distance } from "./geometry.js";
import { KINDS } from "./kinds.js";
import { rounded } from "./units.js";

const REACH_PX = 9;
const STEPS = { m: [0.01, 0.1, 0.25, 0.5, 1, 5], ft: [0.1, 0.25, 0.5, 1, 5, 10] };

export const pixels_m = (editor, pixels) => pixels / 2 ** editor.plan.map.getZoom();

export class Snapping {
  #editor;

  constructor(editor) {
    this.#editor = editor;
    const { name, toMetres } = editor.units;
    byId("grid-step").append(...STEPS[name].map((step) => new Option(`${step} ${name}`, toMetres(step))));
    byId("grid-step").selectedIndex = 3;
    for (const id of ["snap", "grid-step"]) byId(id).addEventListener("change", () => editor.plan.redraw());
  }

  get step_m() {
    return Number(byId("grid-step").value);
  }

  get isOn() {
    return byId("snap").checked;
  }

  onGrid(point) {
    return point.map((value) => rounded(Math.round(value / this.step_m) * this.step_m));
  }

  /** `except` is the item that is being moved. */
  snap(point, { except = null, suspended = false } = {}) {
    if (suspended || !this.isOn) return point.map((value) => rounded(value, 3));
    let [nearest, least_m] = [null, pixels_m(this.#editor, REACH_PX)];
    for (const { kind, item } of this.#editor.items()) {
      // Two beacons on one spot are a mistake, so they do not attract each other.
      if (item === except || kind === "beacon" || kind === "floor_slot") continue;
      for (const corner of KINDS[kind].shape(item)) {
        const away_m = distance(corner, point);
        if (away_m < least_m) [nearest, least_m] = [[...corner], away_m];
      }
    }
    return nearest ?? this.onGrid(point);
  }
}
