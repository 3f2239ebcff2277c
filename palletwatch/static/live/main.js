import { AlarmList } from "./alarm-list.js";
import { Connection } from "./connection.js";
import { byId, element, setChildren, setText } from "./dom.js";
import { FloorPlan } from "./floor-plan.js";
import { count } from "./format.js";
import { headline } from "./headline.js";
import * as panels from "./panels.js";
import { Scene } from "./scene.js";
import { Siren } from "./siren.js";
import { stayAwake } from "./unattended.js";

const NOTHING = { pallets: [], vehicles: [], beacons: [] };

const page = byId("live");
const urls = page.dataset;
const title = document.title;
const latest = {
  alarms: { active: 0, unacknowledged: 0, items: 0, groups: [], listed: [] },
  gauges: [],
  problems: [],
  may_acknowledge: false,
};
let picked = NOTHING;
let locatedId = null;

const connection = new Connection(urls.socketUrl, { onMessage, onLoss: render });
const scene = new Scene(connection.now);
const plan = new FloorPlan(byId("plan"), scene);
const siren = new Siren(byId("mute"), byId("sound-notice"));
const alarmList = new AlarmList(byId("alarms"), { urls, scene, onLocate });

function onMessage(message) {
  scene.apply(message);
  for (const name of Object.keys(latest)) latest[name] = message[name] ?? latest[name];
  render();
}

function onLocate(id) {
  locatedId = id;
  const places = located().map((pallet) => pallet.place);
  if (places.length) plan.show(places);
  byId("plan").scrollIntoView({ block: "nearest" });
  pick(NOTHING, id);
}

function located() {
  const alarms = [...latest.alarms.groups, ...scene.alarms].filter(({ group }) => group === locatedId);
  return [...new Set(alarms.flatMap((alarm) => scene.placedPallets(alarm)))];
}

function pick(things, alarmId = null) {
  [picked, locatedId] = [things, alarmId];
  render();
}

/** What was clicked, as it is now. */
function selection() {
  const current = (things, known) => things.map(({ id }) => known.get(id)).filter(Boolean);
  return {
    pallets: current(picked.pallets, scene.pallets),
    vehicles: current(picked.vehicles, scene.vehicles),
    beacons: scene.layout?.beacons.filter(({ id }) => picked.beacons.some((one) => one.id === id)) ?? [],
  };
}

function render() {
  const { alarms, problems } = latest;
  const { state, silence_s } = connection;
  const status = headline({ state, silence_s, problems, alarms, palletCount: scene.pallets.size });
  Object.assign(page.dataset, { tone: status.tone, connection: state });
  setText(byId("headline"), status.title);
  setText(byId("headline-detail"), status.detail);
  document.title = `${status.title} · ${title}`;
  siren.sound(alarms.unacknowledged > 0);

  alarmList.update(alarms, latest.may_acknowledge);
  const unlisted = alarms.active - alarms.listed.length;
  const cardless = alarms.items - alarms.groups.length;
  const notes = [
    cardless > 0 && `${count(cardless, "more item")} not shown here.`,
    unlisted > 0 && `${count(unlisted, "alarm")} not shown on the plan.`,
  ];
  setText(byId("alarms-note"), notes.filter(Boolean).join(" "));
  byId("no-alarms").hidden = alarms.items > 0 || state !== "live" || !scene.pallets.size;
  byId("no-stock").hidden = scene.pallets.size > 0 || state !== "live";
  fill("problems", problems.map(({ text }) => element("li", "", text)));
  fill("gauges", panels.gauges(latest.gauges));
  fill("unplaced", panels.unplaced(scene, urls));
  fill("details", panels.details(selection(), scene, urls));
  plan.redraw();
}

function fill(id, children) {
  setChildren(byId(id), children);
  byId(id).closest("section").hidden = !children.length;
}

plan.marked = () => {
  const { pallets, vehicles } = selection();
  return [...pallets, ...vehicles, ...located()];
};
plan.map.on("click", ({ latlng }) => pick(plan.pick(latlng)));
byId("close-details").addEventListener("click", () => pick(NOTHING));
byId("show-all").addEventListener("click", () => plan.showAll());
byId("legend").prepend(...panels.legend());
setInterval(render, 1000);
stayAwake();
