// The small parts beside the plan, each as a list of elements.
import { address, element, link } from "./dom.js";
import { count, duration, length } from "./format.js";
import { SYMBOLS, tile } from "./hazards.js";
import { isMeasured } from "./scene.js";

const MAX_UNPLACED = 20;
const SOURCES = { tag: "By its tag", vehicle: "On", slot: "In slot", entered: "Entered by hand" };

export function legend() {
  const entry = (image, name) => element("li", "", image, name);
  return [
    ...Object.entries(SYMBOLS).map(([key, { name }]) => entry(tile([key], 48, 48), name)),
    entry(tile(["acid", "toxic"], 48, 48), "Mixed or stacked"),
    entry(tile(["none"], 24, 24, true), "Silent tag"),
  ];
}

export function gauges(list) {
  return list.flatMap(({ name, text, share, exceeded, uncounted }) => {
    const bar = element("progress", exceeded ? "exceeded" : uncounted || share >= 0.9 ? "doubtful" : "");
    bar.value = Math.min(share, 1);
    bar.setAttribute("aria-label", name);
    const notes = [
      exceeded && "Over the limit.",
      uncounted && `${count(uncounted, "load")} not counted, which may add to it.`,
    ];
    return [
      element("div", "gauge-title", element("span", "", name), element("strong", "", text)),
      bar,
      element("p", "gauge-note", notes.filter(Boolean).join(" ")),
    ];
  });
}

export function unplaced(scene, urls) {
  const pallets = [...scene.pallets.values()].filter((pallet) => !pallet.place);
  const items = pallets.slice(0, MAX_UNPLACED).map(({ id, code, symbols }) => {
    const hazards = symbols.map((name) => SYMBOLS[name].name).join(", ");
    return element("li", "", link(address(urls.palletUrl, id), code), ` ${hazards}`);
  });
  const more = pallets.length - items.length;
  return more ? [...items, element("li", "", `and ${more.toLocaleString("en")} more`)] : items;
}

export function details({ pallets, vehicles, beacons }, scene, urls) {
  const title = (...children) => element("h3", "", ...children);
  const size = (metres) => length(metres, scene.layout);
  const where = (place) => {
    if (!place) return [element("p", "text-danger", "Its place is not known.")];
    const source = [SOURCES[place.source], place.holder].filter(Boolean).join(" ");
    const at = `at ${size(place.x_m)}, ${size(place.y_m)}`;
    const age = duration(scene.age_s(place));
    return [
      element("p", "text-secondary", `${source}, ${at}, within ${size(place.radius95_m)} (95 %)`),
      scene.silence()(place)
        ? element("p", "text-danger", `Silent for ${age}: this is its last known place.`)
        : element("p", "text-secondary", `${isMeasured(place) ? "Heard" : "Put there"} ${age} ago`),
    ];
  };
  return [
    ...pallets.flatMap((pallet) => [
      title(link(address(urls.palletUrl, pallet.id), pallet.code)),
      ...(pallet.lines.length ? pallet.lines.map(line) : [element("p", "text-danger", "Contents unknown")]),
      ...where(pallet.place),
    ]),
    ...vehicles.flatMap(({ id, name, place }) => [title(link(address(urls.vehicleUrl, id), name)), ...where(place)]),
    ...beacons.flatMap(({ name, x_m, y_m, z_m }) => [
      title(`Beacon ${name}`),
      element("p", "text-secondary", `At ${size(x_m)}, ${size(y_m)}, ${size(z_m)} high`),
    ]),
  ];
}

function line({ material, amount, hazards, symbols }) {
  const classes = hazards.join("; ") || SYMBOLS[symbols[0]].name;
  return element("p", "", `${material}, ${amount ?? "quantity unknown"}`, element("br", ""), element("em", "", classes));
}
