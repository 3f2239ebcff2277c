// One card for each alarm, kept and edited in place so that typing survives every update.
import { address, byId, setText } from "./dom.js";
import { duration } from "./format.js";

const STATUSES = { violation: "Violation", possible: "Possible", warning: "Warning" };

export class AlarmList {
  #cards = new Map();

  constructor(list, { urls, scene, onLocate }) {
    Object.assign(this, { list, urls, scene, onLocate });
  }

  update(alarms, mayAcknowledge) {
    const cards = alarms.listed.map((alarm) => {
      const card = this.#cards.get(alarm.id) ?? this.#newCard(alarm.id);
      this.#fill(card, alarm, mayAcknowledge);
      return card;
    });
    const listed = new Set(cards);
    for (const [id, card] of this.#cards) {
      if (listed.has(card)) continue;
      const form = card.querySelector("form");
      if (!form.hidden && form.elements.comment.value) {
        const complete = alarms.listed.length === alarms.active;
        card.dataset.status = "ended";
        setText(card.querySelector("[data-part=status]"), complete ? "Cleared" : "No longer listed");
        setText(card.querySelector("[data-part=held]"), "Kept here until you send or erase your comment.");
        cards.push(card);
      } else {
        card.remove();
        this.#cards.delete(id);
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

  #newCard(id) {
    const card = byId("alarm-card").content.firstElementChild.cloneNode(true);
    card.querySelector("[data-part=rule]").href = address(this.urls.alarmUrl, id);
    card.querySelector("[data-part=locate]").addEventListener("click", () => this.onLocate(id));
    card.querySelector("form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#acknowledge(id, card);
    });
    this.#cards.set(id, card);
    return card;
  }

  #fill(card, alarm, mayAcknowledge) {
    const acknowledged = alarm.acknowledged_by !== null;
    const texts = {
      status: STATUSES[alarm.status],
      rule: alarm.rule_name,
      age: `${duration(this.scene.now() - alarm.opened_s)} ago`,
      message: alarm.message,
      remedy: alarm.remedy,
      held: alarm.held_because && `Not cleared yet: ${alarm.held_because}`,
      acknowledged: acknowledged ? `Acknowledged by ${alarm.acknowledged_by}: ${alarm.comment}` : "",
    };
    for (const [part, text] of Object.entries(texts)) setText(card.querySelector(`[data-part=${part}]`), text);
    card.dataset.status = alarm.status;
    card.classList.toggle("unacknowledged", !acknowledged);
    card.querySelector("[data-part=locate]").hidden = !this.scene.placedPallets(alarm).length;
    card.querySelector("form").hidden = acknowledged || !mayAcknowledge;
  }

  async #acknowledge(id, card) {
    const form = card.querySelector("form");
    const button = form.querySelector("button");
    const error = card.querySelector("[data-part=error]");
    button.disabled = true;
    try {
      const answer = await fetch(address(this.urls.acknowledgeUrl, id), {
        method: "POST",
        headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken() },
        body: JSON.stringify({ comment: form.elements.comment.value }),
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
