import { duration } from "./format.js";
import { SYMBOLS, tile } from "./hazards.js";
import { isMeasured } from "./scene.js";

const INK = "#14181d";
const MIN_TILE_PX = 4;
const MIN_SYMBOL_PX = 6; // a smaller symbol cannot be made out
const MAX_TILE_PX = 256;
const MAX_TILES = 1000;
const DETAIL_PX_PER_M = 10; // below it, captions would bury the plan

const tiles = new Map();

export const reach_m = ({ length_m, width_m }) => Math.hypot(length_m, width_m) / 2;

/** The ground that a tracked load lies within, 19 times in 20, whichever way it is turned. */
export function drawUncertainty(view, scene) {
  const isSilent = scene.silence();
  const least_px = view.scale < DETAIL_PX_PER_M ? 4 : 1.5;
  const draw = (place, own_m) => {
    const radius_m = own_m + place.radius95_m;
    if (!isMeasured(place) || !view.shows(place, radius_m)) return;
    if (isSilent(place)) {
      view.circle(place, radius_m * view.scale).stroke("#5d6b7c", 1, [3, 3]);
    } else if (place.radius95_m * view.scale >= least_px) {
      view.circle(place, radius_m * view.scale).fill("#4a78b022");
    }
  };
  for (const pallet of scene.pallets.values()) if (pallet.place) draw(pallet.place, reach_m(pallet));
  for (const { place } of scene.vehicles.values()) if (place) draw(place, 0);
}

export function drawPallets(view, scene) {
  const isSilent = scene.silence();
  const captions = [];
  const specks = Object.fromEntries(Object.keys(SYMBOLS).map((name) => [name, []]));
  for (const stack of scene.stacks) {
    if (!view.shows(stack.place, stack.length_m + stack.width_m)) continue;
    const silent = stack.pallets.find(({ place }) => isSilent(place));
    const isSpeck = Math.max(stack.length_m, stack.width_m) * view.scale < MIN_SYMBOL_PX;
    if (isSpeck && !silent && stack.symbols.length === 1) specks[stack.symbols[0]].push(stack);
    else drawStack(view, stack, Boolean(silent));
    if (view.scale >= DETAIL_PX_PER_M && (silent || stack.pallets.length > 1)) captions.push([stack, silent]);
  }
  for (const [name, stacks] of Object.entries(specks).reverse()) drawSpecks(view, stacks, SYMBOLS[name].colour);
  for (const [stack, silent] of captions) {
    const [x, y] = [view.x(stack.place.x_m), view.y(stack.place.y_m)];
    const half = (Math.min(stack.length_m, stack.width_m) * view.scale) / 2;
    if (silent) view.label(duration(scene.age_s(silent.place)), x, y + half + 8, { colour: INK, size: 0.6 });
    if (stack.pallets.length > 1 && half > 14) {
      view.label(`×${stack.pallets.length}`, x + half, y - half, { colour: INK, size: 0.65 });
    }
  }
}

export function drawVehicles(view, scene) {
  const { pen } = view;
  const isSilent = scene.silence();
  const size = Math.max(7, 0.9 * view.scale);
  for (const { place, course_rad } of scene.vehicles.values()) {
    if (!place || !view.shows(place, 20)) continue;
    pen.save();
    pen.translate(view.x(place.x_m), view.y(place.y_m));
    pen.rotate(-(course_rad ?? 0));
    pen.beginPath();
    for (const [x, y] of [[1.5, 0], [0.7, 0.8], [-1.1, 0.8], [-1.1, -0.8], [0.7, -0.8]]) {
      pen.lineTo(x * size, y * size);
    }
    pen.closePath();
    if (isSilent(place)) view.fill("#d5d9de").stroke(INK, 1.5, [3, 2]);
    else view.fill("#2b3a55").stroke("#ffffff", 1);
    pen.restore();
  }
}

export function drawVehicleNames(view, scene) {
  if (view.scale < DETAIL_PX_PER_M) return;
  const isSilent = scene.silence();
  for (const { name, place, course_rad } of scene.vehicles.values()) {
    if (!place || !view.shows(place, 20)) continue;
    const text = isSilent(place) ? `${name}, silent ${duration(scene.age_s(place))}` : name;
    const behind = Math.sin(course_rad) < -0.5 ? -1 : 1; // clear of the load on its forks
    const y = view.y(place.y_m) + behind * (1.2 * view.scale + 8);
    view.label(text, view.x(place.x_m), y, { colour: "#2b3a55", size: 0.7 });
  }
}

/** Plain squares, a colour at a time: ten thousand images would not fit in a frame. */
function drawSpecks(view, stacks, colour) {
  view.pen.fillStyle = colour;
  for (const { place, length_m, width_m } of stacks) {
    const side = Math.round(Math.max(MIN_TILE_PX, Math.min(length_m, width_m) * view.scale));
    const [x, y] = [view.x(place.x_m) - side / 2, view.y(place.y_m) - side / 2];
    view.pen.fillRect(Math.round(x), Math.round(y), side, side);
  }
}

function drawStack(view, { place, symbols, length_m, width_m }, silent) {
  const { pen, ratio } = view;
  // Quarter turns swap the sides instead, so that the symbols stay upright.
  const quarters = Math.round((place.heading_deg ?? 0) / 90);
  const tilt_deg = (place.heading_deg ?? 0) - 90 * quarters;
  const pixels = (side_m) => Math.round(Math.max(MIN_TILE_PX, side_m * view.scale) * ratio);
  const width = pixels(quarters % 2 ? width_m : length_m);
  const height = pixels(quarters % 2 ? length_m : width_m);
  const image = cachedTile(symbols, Math.min(width, MAX_TILE_PX), Math.min(height, MAX_TILE_PX), silent);
  const [x, y] = [view.x(place.x_m), view.y(place.y_m)];
  const [w, h] = [width / ratio, height / ratio];
  if (!tilt_deg) {
    pen.drawImage(image, Math.round((x - w / 2) * ratio) / ratio, Math.round((y - h / 2) * ratio) / ratio, w, h);
    return;
  }
  pen.save();
  pen.translate(x, y);
  pen.rotate((-tilt_deg * Math.PI) / 180);
  pen.drawImage(image, -w / 2, -h / 2, w, h);
  pen.restore();
}

function cachedTile(symbols, width, height, silent) {
  const key = `${symbols} ${width} ${height} ${silent}`;
  if (!tiles.has(key)) {
    if (tiles.size >= MAX_TILES) tiles.clear();
    tiles.set(key, tile(symbols, width, height, silent));
  }
  return tiles.get(key);
}
