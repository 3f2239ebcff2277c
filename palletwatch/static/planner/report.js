// What the heat map says, in words.
import { byId, element, setText } from "../live/dom.js";

/** Rounded down, so that a layout never looks better than it is. */
export const percent = (share) => `${(Math.floor(share * 1000 + 1e-6) / 10).toFixed(1)} %`;

function button(text, act) {
  const made = Object.assign(element("button", "btn btn-link", text), { type: "button" });
  made.addEventListener("click", act);
  return made;
}

export function showReport(editor, map, previewing) {
  byId("planner-report").hidden = !map;
  if (!map) return;
  const { units } = editor;
  const small = (length_m) => `${Number(units.fromMetres(length_m).toPrecision(3))} ${units.name}`;
  const area = (area_m2) => `${units.fromMetres(units.fromMetres(area_m2)).toFixed(1)} ${units.name}²`;

  setText(byId("planner-share"), `${percent(map.share)} of the floor is within ${small(map.target_m)}.`);
  setText(byId("planner-notes"), map.notes.join(" "));
  byId("planner-legend").replaceChildren(...map.legend.map(({ colour, to_m, label }) => {
    const swatch = element("span", "planner-swatch");
    swatch.style.background = colour;
    return element("li", "", swatch, label ?? `to ${small(to_m)}`);
  }));

  const blind = `${area(map.blind_m2)} cannot be placed: it needs three beacons in sight, not in line.`;
  setText(byId("planner-blind"), map.blind_m2 ? `${blind} The largest:` : "None.");
  byId("planner-spots").replaceChildren(...map.blind_spots.map((spot) => {
    const text = `${area(spot.area_m2)} at ${units.format(spot.x_m)}, ${units.format(spot.y_m)}`;
    return element("li", "", button(text, () => editor.plan.show([spot])));
  }));

  byId("planner-losses").replaceChildren(...map.losses.map(({ name, index, share_left }) => element(
    "li", "",
    previewing ? element("span", "", name) : button(name, () => editor.select("beacon", index)),
    element("span", "", percent(share_left)),
  )));
}
