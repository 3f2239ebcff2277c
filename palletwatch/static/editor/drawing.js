// The draft on the live map's FloorPlan, with what only the editor shows.
import { byId } from "../live/dom.js";
import { drawFittings, drawFloor, drawNames } from "../live/draw-layout.js";
import { FloorPlan } from "../live/floor-plan.js";
import { Scene } from "../live/scene.js";
import { bounds, place, rectangle } from "./geometry.js";
import { KINDS, rackOutline } from "./kinds.js";
import { itemOf } from "./lists.js";
import { ACCENT } from "./paint-tools.js";
import { edgeHandles } from "./picking.js";
import { planOutline, planPainter } from "./plan-image.js";

const PROBLEM = "#c8102e";
const LEAST_GRID_PX = 14;
const FAINT = 0.25;

export function floorPlan(editor, surface, snapping) {
  const scene = new Scene(() => 0);
  // FloorPlan frames this outline, and frames it anew for each new object, so there is only one.
  scene.layout = {
    length_unit: editor.units.name,
    get outline_m() {
      const { outline_m, plan } = editor.layout;
      const beacons = editor.list("beacon").flatMap(KINDS.beacon.shape);
      const building = [...outline_m, ...(plan ? planOutline(plan) : [])];
      const points = [...(building.length ? building : rectangle([0, 0], [60, 40])), ...beacons];
      return rectangle(...bounds(points));
    },
  };
  const plan = new FloorPlan(surface, scene);
  plan.painters = [
    (view) => drawFloor(view, editor),
    planPainter(editor),
    (view) => paintGrid(view, snapping),
    (view) => paintUnderlays(view, editor),
    (view) => paintMounting(view, editor.layout),
    (view) => {
      const layout = asLive(editor.layout);
      drawFittings(view, { layout });
      drawNames(view, { layout });
    },
    (view) => paintBeacons(view, editor),
    (view) => paintProblems(view, editor),
    (view) => paintSelection(view, editor),
  ];
  editor.on("change drag select tool", () => plan.redraw());
  document.addEventListener("shown.bs.tab", () => plan.redraw());
  return plan;
}

const asLive = (layout) => ({ ...layout, racks: layout.racks.map((rack) => ({ ...rack, outline_m: rackOutline(rack) })), beacons: [] });

function paintGrid(view, { step_m, isOn }) {
  const { pen, origin, width, height } = view;
  let gap = step_m * view.scale;
  while (gap < LEAST_GRID_PX) gap *= 2;
  pen.beginPath();
  for (let x = origin.x % gap; isOn && x < width; x += gap) pen.rect(Math.round(x), 0, 1, height);
  for (let y = origin.y % gap; isOn && y < height; y += gap) pen.rect(0, Math.round(y), width, 1);
  view.fill("#16283c0d");
  const arm_m = 30 / view.scale;
  view.path([[arm_m, 0], [-arm_m / 3, 0]]).stroke("#5d6b7c");
  view.path([[0, arm_m], [0, -arm_m / 3]]).stroke("#5d6b7c");
  view.label("0, 0", origin.x - 4, origin.y + 12, { colour: "#5d6b7c", size: 0.65, align: "right" });
}

/** The heat map is faint away from its tab, or it would hide the plan that is being traced. */
function paintUnderlays(view, { underlays }) {
  view.pen.save();
  view.pen.globalAlpha = byId("planner-tab").ariaSelected === "true" ? 1 : FAINT;
  for (const paint of underlays) paint(view);
  view.pen.restore();
}

function paintMounting(view, { planning }) {
  for (const box of planning.mounting_m) view.path(KINDS.mounting.shape(box), true).fill("#0f8b8d1a").stroke("#0f8b8d", 1.5, [3, 3]);
}

function paintBeacons(view, { layout, installation: chosen }) {
  for (const installation of layout.installations) {
    for (const beacon of installation.beacons) {
      if (installation !== chosen) {
        view.circle(beacon, 3).fill("#b4bdc8");
        continue;
      }
      view.circle(beacon, 6).fill(beacon.fixed ? "#16283c" : "#ffffff").stroke("#16283c", 1.5);
      view.circle(beacon, 2.2).fill(beacon.fixed ? "#ffffff" : "#16283c");
      if (view.scale >= 5) view.label(beacon.name, view.x(beacon.x_m), view.y(beacon.y_m) + 15, { colour: "#16283c", size: 0.65 });
    }
  }
}

function trace(view, shape, radius) {
  return shape.length === 1 ? view.circle(place(shape[0]), radius) : view.path(shape, true);
}

function paintProblems(view, { problems, layout }) {
  problems.forEach((problem, at) => {
    const item = itemOf(problem, layout);
    const shape = item ? KINDS[problem.kind].shape(item) : [];
    if (!shape.length) return;
    trace(view, shape, 13).stroke(PROBLEM, 3);
    view.label(`${at + 1}`, view.x(shape[0][0]) + 16, view.y(shape[0][1]) - 16, { colour: "#ffffff", plate: PROBLEM });
  });
}

function paintSelection(view, editor) {
  const { selection, selected, corner } = editor;
  if (!selection) return;
  const kind = KINDS[selection.kind];
  trace(view, kind.shape(selected), 10).fill(selection.kind === "outline" ? "#00000000" : "#0b57a41f").stroke(ACCENT, 2);
  for (const { point } of edgeHandles(editor)) view.circle(place(point), 3.5).fill("#ffffff").stroke(ACCENT);
  kind.corners(selected).forEach(([x_m, y_m], at) => {
    view.pen.beginPath();
    view.pen.rect(view.x(x_m) - 5, view.y(y_m) - 5, 10, 10);
    view.fill(at === corner ? ACCENT : "#ffffff").stroke(ACCENT, 1.5);
  });
}
