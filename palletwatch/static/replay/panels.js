// What stands beside a past plan. Pallets are not linked: their pages show today, or are gone.
import { address, element, link } from "../live/dom.js";
import { count, duration, length } from "../live/format.js";
import { isMeasured } from "../live/scene.js";

const MAX_LISTED_PALLETS = 100;
const SOURCES = { tag: "By its tag", vehicle: "On", slot: "In slot", entered: "Entered by hand" };
const STATUSES = { violation: "Violation", possible: "Possible", warning: "Warning" };

const muted = (text) => element("p", "text-secondary", text);
const doubt = (text) => element("p", "text-danger", text);

export function alarms({ active, listed }, scene, urls) {
  const cards = listed.map(({ id, status, state, rule_name, message, comment, opened_s }) => {
    const title = link(address(urls.alarmUrl, id), rule_name);
    title.dataset.part = "rule";
    const age = element("span", "small text-secondary", `${state}, active for ${duration(scene.now() - opened_s)}`);
    const header = element("header", "", element("span", "badge", STATUSES[status]), age);
    const card = element("article", "alarm-card", header, title, element("p", "", message), comment && muted(comment));
    card.dataset.status = status;
    return card;
  });
  if (!active) return [muted("No alarm was recorded as active.")];
  return active > cards.length ? [...cards, muted(`${count(active - cards.length, "more alarm")} not shown.`)] : cards;
}

export const rules = (names) =>
  names.length ? names.map((name) => element("li", "", name)) : [element("li", "text-danger", "None was switched on.")];

export function inventory(scene, search, pruned) {
  const words = ({ code, lines }) => [code, ...lines.flatMap(({ material, hazards }) => [material, ...hazards])];
  const found = [...scene.pallets.values()]
    .filter((pallet) => words(pallet).join(" ").toLowerCase().includes(search.trim().toLowerCase()))
    .sort((one, other) => (one.code < other.code ? -1 : 1));
  const rows = found.slice(0, MAX_LISTED_PALLETS).map((pallet) => {
    const button = element("button", "btn btn-link", pallet.code);
    button.value = pallet.id;
    return element("div", "replay-pallet", button, ...contents(pallet), ...where(pallet.place, scene, pruned));
  });
  const total = count(scene.pallets.size, "pallet");
  return [muted(rows.length < scene.pallets.size ? `${rows.length} of ${total} listed.` : `${total}.`), ...rows];
}

export function details({ pallets, vehicles }, scene, pruned) {
  return [
    ...pallets.flatMap((one) => [element("h3", "", one.code), ...contents(one), ...where(one.place, scene, pruned)]),
    ...vehicles.flatMap((one) => [element("h3", "", one.name), ...where(one.place, scene, pruned)]),
  ];
}

function contents({ lines }) {
  if (!lines.length) return [doubt("Contents unknown")];
  return lines.map(({ material, amount }) => element("p", "", `${material}, ${amount ?? "quantity unknown"}`));
}

function where(place, scene, pruned) {
  if (pruned) return [doubt("Its place is no longer kept.")];
  if (!place) return [doubt("Its place was not known.")];
  const size = (metres) => length(metres, scene.layout);
  const source = [SOURCES[place.source], place.holder].filter(Boolean).join(" ");
  const within = isMeasured(place) ? `, within ${size(place.radius95_m)} (95 %)` : "";
  const at = muted(`${source}, at ${size(place.x_m)}, ${size(place.y_m)}${within}`);
  if (!scene.silence()(place)) return [at];
  return [at, doubt(`Silent for ${duration(scene.age_s(place))}: this was its last known place.`)];
}
