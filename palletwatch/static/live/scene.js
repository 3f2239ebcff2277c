// What a floor plan shows. It knows nothing of sockets, so recorded messages serve as well.
import { symbolsOf } from "./hazards.js";

const STACK_M = 0.6; // loads whose centres are this close would hide each other

export const isMeasured = (place) => place.source === "tag" || place.source === "vehicle";

export class Scene {
  layout = null;
  pallets = new Map();
  vehicles = new Map();
  alarms = [];
  #byCode = new Map();
  #stacks = null;

  /** `now` gives the time of the scene in the server's seconds. */
  constructor(now) {
    this.now = now;
  }

  apply({ layout, snapshot, gone, pallets, places, alarms }) {
    if (layout) {
      this.layout = layout;
      const vehicles = layout.vehicles.map((one) => ({ ...this.vehicles.get(one.id), ...one }));
      this.vehicles = new Map(vehicles.map((vehicle) => [vehicle.id, vehicle]));
    }
    if (snapshot) {
      this.pallets.clear();
      for (const vehicle of this.vehicles.values()) vehicle.place = null;
    }
    for (const id of gone ?? []) this.pallets.delete(id);
    for (const pallet of pallets ?? []) {
      this.pallets.set(pallet.id, { ...pallet, symbols: symbolsOf([pallet]), place: null });
    }
    for (const place of places ?? []) {
      const thing = this.pallets.get(place.pallet) ?? this.vehicles.get(place.vehicle);
      if (thing) thing.place = place.x_m === null ? null : place;
      if (thing && Math.hypot(place.vx_mps, place.vy_mps) > 0.3) {
        thing.course_rad = Math.atan2(place.vy_mps, place.vx_mps);
      }
    }
    if (pallets || gone) {
      this.#byCode = new Map([...this.pallets.values()].map((pallet) => [pallet.code, pallet]));
    }
    if (pallets || gone || places) this.#stacks = null;
    if (alarms) this.alarms = alarms.listed;
  }

  age_s(place) {
    return Math.max(0, this.now() - place.observed_s);
  }

  /** A test of places, for the present moment. */
  silence() {
    const limit_s = this.now() - this.layout.stale_after_s;
    return (place) => isMeasured(place) && place.observed_s < limit_s;
  }

  placedPallets(alarm) {
    return alarm.pallets.map((code) => this.#byCode.get(code)).filter((pallet) => pallet?.place);
  }

  /** The placed pallets, with those that stand above one another gathered. */
  get stacks() {
    return (this.#stacks ??= stacked(this.pallets.values()));
  }
}

function stacked(pallets) {
  const stacks = [];
  const cells = new Map();
  const cell = (x_m, y_m) =>
    Math.floor(x_m / (2 * STACK_M)) * 32768 + Math.floor(y_m / (2 * STACK_M));
  const near = ({ x_m, y_m }) => {
    for (let corner = 0; corner < 4; corner++) {
      const key = cell(x_m + (corner & 1 ? STACK_M : -STACK_M), y_m + (corner & 2 ? STACK_M : -STACK_M));
      for (const stack of cells.get(key) ?? []) {
        if ((stack.place.x_m - x_m) ** 2 + (stack.place.y_m - y_m) ** 2 < STACK_M ** 2) return stack;
      }
    }
  };
  for (const pallet of pallets) {
    const { place, symbols, length_m, width_m } = pallet;
    if (!place) continue;
    const stack = near(place);
    if (stack) {
      stack.pallets.push(pallet);
      stack.length_m = Math.max(stack.length_m, length_m);
      stack.width_m = Math.max(stack.width_m, width_m);
      continue;
    }
    const key = cell(place.x_m, place.y_m);
    stacks.push({ place, symbols, length_m, width_m, pallets: [pallet] });
    if (!cells.has(key)) cells.set(key, []);
    cells.get(key).push(stacks.at(-1));
  }
  for (const stack of stacks) {
    if (stack.pallets.length > 1) stack.symbols = symbolsOf(stack.pallets);
  }
  return stacks;
}
