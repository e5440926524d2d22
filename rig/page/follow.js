// Keeps a session's state coming, through dropped connections and restarts of the daemon.
import {address, request} from "./api.js";

const retryMs = 1500;
/** The daemon sends something every 5 s. A phone that has left the network is told nothing. */
const silenceMs = 12_000;
const lost = "No connection to the rig, so this may be out of date. Trying again…";

/**
 * Returns a function that looks again at once.
 * @param {string} id @param {AbortSignal} left
 * @param {(state: import("./types.js").State) => void} onState
 * @param {(problem: string) => void} onLink  told "" whenever the daemon is heard
 */
export function follow(id, left, onState, onLink) {
  /** @type {?EventSource} */
  let stream = null;
  let timer = 0;
  let round = 0;

  function stop() {
    stream?.close();
    clearTimeout(timer);
    return ++round;
  }

  /** @param {string} problem */
  function retry(problem) {
    stop();
    onLink(problem);
    timer = setTimeout(look, retryMs);
  }

  function heard() {
    clearTimeout(timer);
    timer = setTimeout(() => retry(lost), silenceMs);
  }

  function listen() {
    stream = new EventSource(address("sessions", id, "events"));
    stream.addEventListener("state", event => {
      heard();
      onState(JSON.parse(event.data));
    });
    stream.addEventListener("alive", heard);
    stream.addEventListener("end", () => retry(""));
    stream.addEventListener("error", () => retry(lost));
  }

  async function look() {
    const mine = stop();
    // A browser allows six connections to a host, so hidden tabs must not hold any.
    if (left.aborted || document.hidden) {
      return;
    }
    heard();
    try {
      const state = await request(address("sessions", id));
      if (mine !== round) {
        return;
      }
      onLink("");
      onState(state);
      if (state.running || state.report === "writing") {
        listen();
      } else if (state.resumable) {
        retry(""); // somebody else may resume it
      } else {
        stop();
      }
    } catch (error) {
      const {code, message} = /** @type {import("./api.js").Refusal} */ (error);
      if (mine === round) {
        retry(code === "unreachable" ? lost : message);
      }
    }
  }

  document.addEventListener("visibilitychange", look, {signal: left});
  addEventListener("online", look, {signal: left});
  addEventListener("offline", () => retry(lost), {signal: left});
  left.addEventListener("abort", stop);
  look();
  return look;
}
