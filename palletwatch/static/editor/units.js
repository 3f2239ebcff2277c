// Lengths are stored in metres, shown in the warehouse's unit, and typed in any.
const UNITS = [
  [/^(m|met(re|er)s?)$/, 1], [/^cm$/, 0.01], [/^mm$/, 0.001],
  [/^(ft|foot|feet|['′’])$/, 0.3048], [/^(in|inch(es)?|''|["″”])$/, 0.0254], [/^(yds?|yards?)$/, 0.9144],
];
const PART = String.raw`([\d.,]+)\s*([a-z]+|''|['′’"″”])?`;
const LENGTH = new RegExp(String.raw`^([-+]?)\s*${PART}(?:(?<=[^\d.,])[\s-]*${PART})?$`);

export const rounded = (value, digits = 6) => Number(value.toFixed(digits)) + 0;

const plain = (text) => text.trim().toLowerCase().replace("−", "-");

export function parseNumber(text) {
  const typed = plain(text);
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(typed)) {
    throw new Error(`“${typed}” could be ${typed.replace(",", "")} or ${typed.replace(",", ".")}: type one of these.`);
  }
  if (!/^[-+]?(\d+[.,]?\d*|[.,]\d+)$/.test(typed)) throw new Error(typed ? `“${text.trim()}” is not a number.` : "Type a number.");
  return Number(typed.replace(",", "."));
}

function unit_m(name) {
  const found = UNITS.find(([spelling]) => spelling.test(name));
  if (!found) throw new Error(`“${name}” is not a unit of length: use m, cm, mm, ft, in or yd.`);
  return found[1];
}

export function lengthUnits(name) {
  const own_m = unit_m(name);
  return {
    name,
    toMetres: (value) => value * own_m,
    fromMetres: (metres) => metres / own_m,
    format: (metres) => `${rounded(metres / own_m, 2)} ${name}`,
    /** Metres, from such as "12", "12 ft", "3,5 m" or 12' 6". */
    parse(text) {
      const [, sign, amount, unit = name, more, moreUnit] = plain(text).match(LENGTH) ?? [];
      if (!amount || (more && !moreUnit && unit_m(unit) !== 0.3048)) {
        throw new Error(`Type a length, such as 12, 12 ft or 3,5 m.`);
      }
      const metres = parseNumber(amount) * unit_m(unit) + (more ? parseNumber(more) * unit_m(moreUnit ?? "in") : 0);
      return rounded(sign === "-" ? -metres : metres);
    },
  };
}
