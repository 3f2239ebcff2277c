/** After A comes B, after Z comes AA, and after R09 comes R10. */
export function nextName(name) {
  const [, stem, digits] = name.match(/^(.*?)(\d{1,9})$/s) ?? [];
  if (digits) return stem + String(Number(digits) + 1).padStart(digits.length, "0");
  const [, before, letters] = name.match(/^(|.*[^A-Za-z])([A-Z]{1,2})$/s) ?? [];
  return letters ? before + nextLetters(letters) : `${name} 2`;
}

function nextLetters(letters) {
  if (!letters) return "A";
  const stem = letters.slice(0, -1);
  return letters.endsWith("Z") ? `${nextLetters(stem)}A` : stem + String.fromCharCode(letters.at(-1).charCodeAt() + 1);
}

/** `count` names from `first` on, that none of `items` has. */
export function freeNames(first, items, count) {
  const taken = new Set(items.map(({ name }) => name.toLowerCase()));
  const names = [];
  for (let name = first; names.length < count; name = nextName(name)) {
    if (!taken.has(name.toLowerCase())) names.push(name);
  }
  return names;
}

export const freeName = (first, items) => freeNames(first, items, 1)[0];

// The preview of what warehouse/slot_names.py does when a rack is published.
export const DEFAULT_PATTERN = "{rack}-{bay:02}-{level}";
const PLACEHOLDER = /\{rack\}|\{(bay|level)(?::(0[1-9]|A|a))?\}/g;

export function checkPattern({ slot_pattern, bays, levels }) {
  const [stray] = slot_pattern.replace(PLACEHOLDER, " ").match(/\{[^{}]*\}|[{}]/) ?? [];
  if (stray) throw new Error(`${stray} has no meaning in a slot pattern.`);
  const used = [...slot_pattern.matchAll(PLACEHOLDER)].map(([, counter]) => counter);
  for (const [counter, count] of [["bay", bays], ["level", levels]]) {
    if (count > 1 && !used.includes(counter)) throw new Error(`The slot pattern needs {${counter}} to tell the ${counter}s apart.`);
  }
}

export function slotName({ slot_pattern, name }, bay, level) {
  const filled = (_, counter, style) => {
    if (!counter) return name;
    const number = counter === "bay" ? bay : level;
    if (style !== "A" && style !== "a") return String(number).padStart(Number(style ?? 0), "0");
    let letters = "";
    for (let step = 0; step < number; step++) letters = nextLetters(letters);
    return style === "a" ? letters.toLowerCase() : letters;
  };
  return slot_pattern.replace(PLACEHOLDER, filled).trim();
}
