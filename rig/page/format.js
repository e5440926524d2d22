/** @param {?number | undefined} value */
export const metres = value => typeof value === "number" ? `${value.toFixed(3)} m` : "–";

/** @param {number} value */
export const count = value => value.toLocaleString("en");

/** @param {number} value @param {string} noun */
export const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

/**
 * Rounded down, so that 100 % means all.
 * @param {number} share
 */
export const percent = share => `${Math.floor(share * 100 + 1e-9)} %`;

/** @param {string} utc */
export const localTime = utc =>
  new Date(utc).toLocaleString(undefined, {year: "numeric", month: "short", day: "numeric", hour: "2-digit", minute: "2-digit"});

/**
 * The least of 1, 2 or 5 times a power of ten that reaches the value.
 * @param {number} value
 */
export function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find(factor => factor * power >= value) ?? 10);
}

/**
 * Without the noise of binary fractions.
 * @param {number} value
 */
export const plain = value => String(Number(value.toPrecision(12))).replace("-", "−");

/**
 * The colour of a verdict or of a step's state.
 * @type {Record<string, string>}
 */
export const tones = {
  pass: "good", fail: "bad", inconclusive: "doubtful", none: "neutral",
  complete: "good", short: "doubtful", skipped: "doubtful", interrupted: "doubtful", measuring: "active", pending: "neutral",
};
