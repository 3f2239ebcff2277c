import { byId, setChildren, setText } from "../live/dom.js";
import { FloorPlan } from "../live/floor-plan.js";
import { legend } from "../live/panels.js";
import { Scene } from "../live/scene.js";
import { Moments } from "./moments.js";
import * as panels from "./panels.js";

const NOTHING = { pallets: [], vehicles: [] };

const page = byId("replay");
const [slider, typed, jump] = ["slider", "typed", "jump"].map(byId);
let shown = null;
let wanted_s = 0;
let picked = NOTHING;
let player = null;

const scene = new Scene(() => shown.at_s);
const plan = new FloorPlan(byId("plan"), scene);
const moments = new Moments(page.dataset.momentUrl, { onMoment, onError });

function onMoment(moment, asked, isLast) {
  shown = moment;
  scene.apply(moment);
  page.dataset.connection = "live";
  setText(byId("error"), "");
  setText(byId("shown-time"), moment.label);
  setText(byId("note"), moment.note);
  setText(byId("pruned"), moment.pruned);
  if (isLast) {
    wanted_s = moment.at_s;
    typed.value = moment.local;
    jump.value = asked.alarm ?? "";
    jump.selectedIndex = Math.max(0, jump.selectedIndex);
    if (!slider.matches(":active")) placeSlider(false);
    window.history.replaceState(null, "", `?at=${moment.at_s}`);
  }
  if (moment.at_s >= moment.last_s) play(false);
  render();
}

function onError(text) {
  play(false);
  page.dataset.connection = "failed";
  setText(byId("error"), `That moment cannot be shown. ${text}`);
}

/** A span shorter than the record stays put until the shown time leaves it. */
function placeSlider(recentre) {
  const span_s = Number(byId("span").value);
  const { at_s, first_s, last_s } = shown;
  if (recentre || span_s === Infinity || at_s < Number(slider.min) || at_s > Number(slider.max)) {
    slider.min = Math.floor(Math.max(first_s, at_s - span_s / 2));
    slider.max = Math.ceil(Math.min(last_s, at_s + span_s / 2));
  }
  slider.value = at_s;
  slider.setAttribute("aria-valuetext", shown.label);
}

function selection() {
  const current = (things, known) => things.map(({ id }) => known.get(id)).filter(Boolean);
  return { pallets: current(picked.pallets, scene.pallets), vehicles: current(picked.vehicles, scene.vehicles) };
}

function render() {
  if (!shown) return;
  setChildren(byId("alarms"), panels.alarms(shown.alarms, scene, page.dataset));
  setChildren(byId("rules"), panels.rules(shown.rules));
  setChildren(byId("inventory"), panels.inventory(scene, byId("search").value, shown.pruned));
  const details = panels.details(selection(), scene, shown.pruned);
  setChildren(byId("details"), details);
  byId("details").closest("section").hidden = !details.length;
  plan.redraw();
}

function pick(things) {
  picked = things;
  render();
}

function step(direction) {
  if (!shown) return;
  wanted_s += direction * Number(byId("step").value);
  moments.ask({ at: wanted_s });
}

function play(on) {
  window.clearInterval(player);
  player = on ? setInterval(() => moments.busy || step(1), 1000) : null;
  byId("play").textContent = on ? "Pause" : "Play";
}

function go(query) {
  play(false);
  moments.ask(query);
}

const on = (id, type, act) => byId(id).addEventListener(type, act);
on("slider", "input", () => go({ at: slider.value }));
on("span", "change", () => shown && placeSlider(true));
on("back", "click", () => step(-1));
on("forward", "click", () => step(1));
on("play", "click", () => play(!player));
on("typed", "focus", () => play(false));
on("jump", "focus", () => play(false));
on("jump", "change", () => jump.value && go({ alarm: jump.value }));
on("go", "submit", (event) => {
  event.preventDefault();
  go({ local: typed.value });
});
on("search", "input", render);
on("inventory", "click", ({ target }) => {
  const pallet = scene.pallets.get(Number(target.value));
  if (pallet?.place) plan.show([pallet.place]);
  if (pallet) pick({ ...NOTHING, pallets: [pallet] });
});
on("close-details", "click", () => pick(NOTHING));
on("show-all", "click", () => plan.showAll());
plan.marked = () => Object.values(selection()).flat();
plan.map.on("click", ({ latlng }) => pick(plan.pick(latlng)));
byId("legend").prepend(...legend());
const { find = "", ...firstMoment } = Object.fromEntries(new URLSearchParams(window.location.search));
byId("search").value = find;
go(firstMoment);
