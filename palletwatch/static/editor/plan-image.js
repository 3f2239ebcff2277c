// The uploaded floor plan: sending it, drawing it, and giving it a scale and an origin.
import { byId } from "../live/dom.js";
import { choice, coordinate, length } from "./fields.js";
import { bearing_deg, bounds, distance, minus, normal_deg, place, plus, slab, turned } from "./geometry.js";
import { paintNew } from "./paint-tools.js";

const USUAL_WIDTH_M = 60;

export const planOutline = ({ x_m, y_m, rotation_deg, width_px, height_px, m_per_px }) =>
  slab([x_m, y_m], rotation_deg, width_px * m_per_px, height_px * m_per_px);

export function planPainter(editor) {
  const picture = new Image();
  let hash = null;
  picture.addEventListener("load", () => editor.plan.redraw());
  picture.addEventListener("error", () => editor.say("The plan's image cannot be loaded. Upload it again.", "warning"));
  return (view) => {
    const { plan } = editor.layout;
    if (!plan) return;
    if (hash !== plan.image) picture.src = `plan/${(hash = plan.image)}/`;
    if (!picture.complete || !picture.naturalWidth) return;
    const { pen } = view;
    const [width, height] = [plan.width_px, plan.height_px].map((px) => px * plan.m_per_px * view.scale);
    pen.save();
    pen.translate(view.x(plan.x_m), view.y(plan.y_m));
    pen.rotate((-plan.rotation_deg * Math.PI) / 180);
    pen.globalAlpha = 0.55;
    pen.drawImage(picture, 0, -height, width, height);
    pen.restore();
  };
}

/** A revised drawing of the same size keeps its place. Any other starts over the outline. */
function firstPlacing({ plan, outline_m }, { image, width_px, height_px }) {
  if (plan?.width_px === width_px && plan.height_px === height_px) return { ...plan, image };
  const [low, high] = outline_m.length ? bounds(outline_m) : [[0, 0], [0, 0]];
  const [width_m, height_m] = minus(high, low);
  const m_per_px = Math.max(width_m / width_px, height_m / height_px) || USUAL_WIDTH_M / width_px;
  return { image, width_px, height_px, ...place(low), m_per_px, rotation_deg: 0 };
}

export function attachPlanImage(editor, tools) {
  const input = byId("plan-file");
  input.addEventListener("change", async () => {
    const [file] = input.files;
    if (!file) return;
    const body = new FormData();
    body.append("file", file);
    body.append("page", byId("plan-page").value || 1);
    editor.say(`Uploading ${file.name}…`);
    try {
      const { max_plan_bytes } = editor.setup;
      if (file.size > max_plan_bytes) throw new Error(`${file.name} is larger than the limit of ${max_plan_bytes / 1e6} MB.`);
      const stored = await editor.post("plan/", body);
      editor.change((layout) => (layout.plan = firstPlacing(layout, stored)));
      editor.plan.showAll();
      tools.choose("scale");
      editor.say("Now set the plan's scale: click two points on it whose distance you know.", "success");
    } catch ({ message }) {
      editor.say(message, "error");
    }
    input.value = "";
  });
  byId("plan-scale").addEventListener("click", () => tools.choose("scale"));
  byId("plan-remove").addEventListener("click", () => editor.change((layout) => (layout.plan = null)));
  const render = () => (byId("plan-actions").hidden = !editor.layout.plan);
  editor.on("change", render);
  render();
}

const FIELDS = [
  length("distance_m", "Real distance from 1 to 2", 0.1, 10_000, { wide: true }),
  coordinate("x_m", "Point 1 is at x"), coordinate("y_m", "Point 1 is at y"),
  choice("turn", "Turn the plan", [
    ["", "Leave it as it is"], ["0", "2 is right of 1"], ["90", "2 is above 1"], ["180", "2 is left of 1"], ["270", "2 is below 1"],
  ]),
];

export function scaleTask(editor, [first, second]) {
  const before = JSON.stringify(editor.layout.plan);
  return {
    title: "Scale and origin",
    action: "Set the scale",
    fields: FIELDS,
    values: { distance_m: distance(first, second), x_m: 0, y_m: 0, turn: "" },
    outcome({ distance_m, x_m, y_m, turn }) {
      const old = editor.layout.plan;
      if (!old || JSON.stringify(old) !== before) throw new Error("The plan has changed. Cancel, and click the two points again.");
      const factor = distance_m / distance(first, second);
      const turn_deg = turn === "" ? 0 : Number(turn) - bearing_deg(first, second);
      const corner = turned(minus([old.x_m, old.y_m], first).map((offset) => offset * factor), turn_deg);
      const plan = {
        ...old, ...place(plus([x_m, y_m], corner)),
        m_per_px: old.m_per_px * factor, rotation_deg: normal_deg(old.rotation_deg + turn_deg),
      };
      const size = [plan.width_px, plan.height_px].map((px) => editor.units.format(px * plan.m_per_px));
      return {
        summary: `The whole image will be ${size.join(" by ")}. What is already drawn stays where it is.`,
        paint(view) {
          paintNew(view, [first, second]);
          paintNew(view, [first], "1");
          paintNew(view, [second], "2");
        },
        apply() {
          editor.change((layout) => (layout.plan = plan));
          editor.plan.showAll();
          editor.say("The scale is set. Next, trace the building with the Outline tool.", "success");
        },
      };
    },
  };
}
