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
  if (alarms.active) {
    const waiting = alarms.unacknowledged;
    return {
      tone: alarms.violations ? "alarm" : "doubt",
      title: count(alarms.active, "active alarm") + (stale ? ", and data is stale" : ""),
      detail: waiting ? `${waiting.toLocaleString("en")} not acknowledged.` : "Acknowledged, but not over.",
    };
  }
  if (stale) return { tone: "blind", title: "Data is stale", detail: "Alarms may be missing." };
  if (problems.length) return { tone: "doubt", title: "Monitoring is impaired", detail: "Alarms may be missing." };
  if (!palletCount) return { tone: "idle", title: "No pallets yet", detail: "There is nothing to judge." };
  return { tone: "clear", title: "All clear", detail: `${count(palletCount, "pallet")}, no active alarm.` };
}
