// One card for each group of alarms, kept and edited in place so that typing survives every update.
import { address, byId, setText } from "./dom.js";
import { count, duration } from "./format.js";

const STATUSES = { violation: "Violation", possible: "Possible", warning: "Early warning" };
const STATES = { returned: "Ended", shelved: "Shelved", suppressed: "Exempted" };

export class AlarmList {
  #cards = new Map();

  constructor(list, { urls, scene, onLocate }) {
    Object.assign(this, { list, urls, scene, onLocate });
  }

  update(alarms, mayAcknowledge) {
    const cards = alarms.groups.map((alarm) => {
      const card = this.#cards.get(alarm.group) ?? this.#newCard(alarm.group);
      this.#fill(card, alarm, mayAcknowledge);
      return card;
    });
    const listed = new Set(cards);
    for (const [group, card] of this.#cards) {
      if (listed.has(card)) continue;
      const form = card.querySelector("form");
      if (!form.hidden && form.elements.comment.value) {
        const complete = alarms.groups.length === alarms.items;
        card.dataset.status = "ended";
        setText(card.querySelector("[data-part=status]"), complete ? "Cleared" : "No longer listed");
        setText(card.querySelector("[data-part=held]"), "Kept here until you send or erase your comment.");
        cards.push(card);
      } else {
        card.remove();
        this.#cards.delete(group);
      }
    }
    this.#arrange(cards);
  }

  #arrange(cards) {
    if (cards.every((card, index) => this.list.children[index] === card)) return;
    // Moving an element takes its focus away, so the others move round it.
    const focused = cards.findIndex((card) => card.contains(document.activeElement));
    if (focused < 0) return this.list.replaceChildren(...cards);
    cards[focused].before(...cards.slice(0, focused));
    cards[focused].after(...cards.slice(focused + 1));
  }

  #newCard(group) {
    const card = byId("alarm-card").content.firstElementChild.cloneNode(true);
    card.querySelector("[data-part=locate]").addEventListener("click", () => this.onLocate(group));
    card.querySelector("form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#acknowledge(card);
    });
    this.#cards.set(group, card);
    return card;
  }

  /** `alarm` is the group's most urgent, with the group's counts. */
  #fill(card, alarm, mayAcknowledge) {
    const part = (name) => card.querySelector(`[data-part=${name}]`);
    const [ended, quiet] = [alarm.state === "returned", alarm.quiet_until_s !== null];
    const many = alarm.size > 1;
    const handling = [
      alarm.escalated && "Escalated: nobody acknowledged it in time.",
      alarm.recurrences && `It has come back ${count(alarm.recurrences, "time")}.`,
      alarm.assigned_to && `Assigned to ${alarm.assigned_to}.`,
      quiet && `Back in ${duration(alarm.quiet_until_s - this.scene.now())}: ${alarm.quiet_because}`,
    ];
    const texts = {
      status: [STATES[alarm.state], STATUSES[alarm.status]].filter(Boolean).join(" · "),
      rule: many && alarm.cause ? `${alarm.cause}: ${count(alarm.size, "alarm")}` : alarm.rule_name,
      age: `${duration(this.scene.now() - alarm.opened_s)} ago`,
      members: many ? `${alarm.summary}. Most urgent: ${alarm.rule_name}.` : "",
      message: alarm.message,
      remedy: ended ? "" : alarm.remedy,
      held: alarm.held_because && `Not cleared yet: ${alarm.held_because}`,
      handling: handling.filter(Boolean).join(" "),
      acknowledged: alarm.acknowledged_by === null ? "" : `Acknowledged by ${alarm.acknowledged_by}: ${alarm.comment}`,
    };
    for (const [name, text] of Object.entries(texts)) setText(part(name), text);
    Object.assign(card.dataset, { status: ended || quiet ? "quiet" : alarm.status, id: alarm.id, newest: alarm.newest });
    card.classList.toggle("unacknowledged", alarm.waiting > 0);
    part("locate").hidden = !this.scene.placedPallets(alarm).length;
    card.querySelector("form").hidden = !alarm.waiting || !mayAcknowledge;
    const page = address(this.urls.alarmUrl, alarm.id);
    part("rule").href = page;
    const offered = { assign: true, shelve: !ended && !quiet, unshelve: alarm.state === "shelved" };
    for (const [name, applies] of Object.entries(offered)) {
      Object.assign(part(name), { href: `${page}${name}/?next=${location.pathname}`, hidden: !applies || !mayAcknowledge });
    }
  }

  async #acknowledge(card) {
    const { id, newest } = card.dataset;
    const form = card.querySelector("form");
    const button = form.querySelector("button");
    const error = card.querySelector("[data-part=error]");
    button.disabled = true;
    try {
      const answer = await fetch(address(this.urls.acknowledgeUrl, id), {
        method: "POST",
        headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken() },
        body: JSON.stringify({ comment: form.elements.comment.value, whole_group: true, up_to: Number(newest) }),
        signal: AbortSignal.timeout(15000),
      });
      if (answer.ok) form.reset();
      setText(error, answer.ok ? "" : `Not acknowledged. ${await reason(answer)}`);
    } catch {
      setText(error, "The server did not answer. Try again.");
    }
    button.disabled = false;
  }
}

// The cookie, since signing in again in another tab replaces the token that this page came with.
const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";

async function reason(answer) {
  const body = await answer.json().catch(() => ({ detail: `The server answered ${answer.status}.` }));
  return Object.values(body).flat().join(" ");
}
