// For an operator who is not looking at the screen: a buzz, a beep, and a screen that stays on.
import {find} from "./dom.js";

/**
 * Newer than the type checker's library.
 * @type {any}
 */
const device = navigator;
const toggle = find("#sound");
/** @type {?AudioContext} */
let audio = null;

/** @param {number[]} pitchesHz */
function beep(pitchesHz) {
  const context = audio;
  if (!context) {
    return;
  }
  pitchesHz.forEach((frequency, i) => {
    const tone = new OscillatorNode(context, {frequency});
    tone.connect(new GainNode(context, {gain: 0.3})).connect(context.destination);
    tone.start(context.currentTime + i * 0.16);
    tone.stop(context.currentTime + i * 0.16 + 0.13);
  });
}

/** @param {boolean} trouble */
export function callOperator(trouble) {
  // Browsers refuse to vibrate until the page has been touched.
  if (device.userActivation?.hasBeenActive) {
    device.vibrate?.(trouble ? [300, 100, 300, 100, 300] : [150, 80, 150]);
  }
  beep(trouble ? [440, 330, 220] : [660, 880]);
}

/**
 * Until the signal. Browsers allow it only over HTTPS and on loopback.
 * @param {AbortSignal} left
 */
export function keepAwake(left) {
  /** @type {?{release: () => void}} */
  let lock = null;
  const take = async () => {
    lock = document.hidden ? null : await device.wakeLock?.request("screen").catch(() => null);
    if (left.aborted) {
      lock?.release();
    }
  };
  document.addEventListener("visibilitychange", take, {signal: left});
  left.addEventListener("abort", () => lock?.release());
  take();
}

toggle.addEventListener("click", () => {
  audio?.close();
  audio = audio ? null : new AudioContext();
  toggle.setAttribute("aria-pressed", String(audio !== null));
  beep([880]);
});
