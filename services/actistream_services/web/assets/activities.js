// How activities and amounts are shown. A name has the same colour on every page.

const SPARES = 12;

/** A CSS colour: the name's own from base.css, or else a spare one, as in colours.py. */
export function colourOf(name) {
  if (name === null) return "var(--activity-unknown)";
  let hash = 7;
  for (const letter of name) hash = (hash * 131 + letter.codePointAt(0)) % 100003;
  const spare = `var(--spare-${hash % SPARES})`;
  return /^\w+$/.test(name) ? `var(--activity-${name.toLowerCase()}, ${spare})` : spare;
}

export const tint = (name) => ({ "--colour": colourOf(name) });

export const percent = (share) => `${Math.round(100 * share)}%`;

export const number = (amount) => Math.round(amount).toLocaleString("en");

export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

export function duration(seconds) {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const [large, small, units] =
    whole < 3600
      ? [Math.floor(whole / 60), whole % 60, ["min", "s"]]
      : [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, ["h", "min"]];
  return small ? `${large} ${units[0]} ${small} ${units[1]}` : `${large} ${units[0]}`;
}
