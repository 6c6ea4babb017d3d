// Motion stops with the screen, so the screen is kept on while recording.

let asked = null;

/**
 * Asks at once, without awaiting anything. Call it again when the page comes back: the browser
 * lets go whenever the page is hidden.
 */
export function keepAwake(wanted) {
  asked?.then((lock) => lock?.release());
  asked = wanted ? navigator.wakeLock?.request("screen").catch(() => null) : null;
}
