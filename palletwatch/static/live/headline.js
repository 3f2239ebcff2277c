// The one status that people act on. "All clear" is what is left when nothing else applies.
import { count, duration } from "./format.js";

export function headline({ state, silence_s, problems, alarms, palletCount }) {
  if (state === "connecting") return { tone: "idle", title: "Connecting", detail: "Nothing is known yet." };
  if (state === "denied") {
    return {
      tone: "blind",
      title: "Signed out",
      detail: "Your session or your access has ended, and this page no longer updates. Reload it to sign in.",
    };
  }
  if (state !== "live") {
    const shown = silence_s === null ? "Nothing is known." : `What you see is ${duration(silence_s)} old.`;
    return { tone: "blind", title: "Connection lost", detail: `${shown} Trying to reconnect.` };
  }
  const stale = problems.some((problem) => problem.stalled);
  const announced = alarms.active - alarms.shelved - alarms.suppressed - alarms.warnings;
  const others = [
    [alarms.ended, "ended alarm", " to acknowledge"],
    [alarms.warnings, "early warning", ""],
    [alarms.shelved, "shelved alarm", ""],
    [alarms.suppressed, "exempted alarm", ""],
  ].flatMap(([number, noun, rest]) => (number ? [count(number, noun) + rest] : []));
  const also = (list) => (list.length ? ` Also ${list.join(", ")}.` : "");
  if (announced) {
    const waiting = alarms.unacknowledged;
    return {
      tone: alarms.violations ? "alarm" : "doubt",
      title: count(announced, "active alarm") + (stale ? ", and data is stale" : ""),
      detail: (waiting ? `${waiting.toLocaleString("en")} not acknowledged.` : "Acknowledged, but not over.") + also(others),
    };
  }
  const missing = `Alarms may be missing.${also(others)}`;
  if (stale) return { tone: "blind", title: "Data is stale", detail: missing };
  if (problems.length) return { tone: "doubt", title: "Monitoring is impaired", detail: missing };
  if (others.length) return { tone: "doubt", title: others[0], detail: `Not all clear.${also(others.slice(1))}` };
  if (!palletCount) return { tone: "idle", title: "No pallets yet", detail: "There is nothing to judge." };
  return { tone: "clear", title: "All clear", detail: `${count(palletCount, "pallet")}, no active alarm.` };
}
