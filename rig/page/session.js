// One session, running or over. The daemon holds all its state; this only shows it and sends actions.
import {address, request} from "./api.js";
import {callOperator, keepAwake} from "./cues.js";
import {html, onPress, update} from "./dom.js";
import {follow} from "./follow.js";
import {makeMap} from "./map.js";
import {accuracyPanel, checksPanel, filesPanel} from "./outcome.js";
import {devicesPanel, estimatesPanel, logPanel, sourcesPanel, stepsPanel} from "./panels.js";
import {controls, mainAction, promptCard, toneOf} from "./prompt.js";
import {ask, asking, attempt, showHeading, showLink, showNotice} from "./shell.js";

/** @typedef {import("./types.js").State} State */

/** The second tap of a double tap would carry the next state's token, so the daemon could not refuse it. */
const restMs = 500;

/** @type {Record<string, string>} */
const keys = {r: "redo", s: "skip", q: "abort", m: "mark"};

/**
 * Whether the operator stands by an action that loses work.
 * @param {string} action @param {State} state @param {string} step
 */
function agreed(action, state, step) {
  switch (action) {
    case "redo":
      return ask(`Redo ${step || state.redo_step}?`, "What was measured there is set aside, and the step is taken again.", "Redo");
    case "skip":
      return ask(`Skip ${state.step}?`, "The report will say that this step is missing.", "Skip");
    case "abort":
      return ask("Stop the session?", "Finished steps are kept, and you can resume it later.", "Stop");
    default:
      return true;
  }
}

/** @param {HTMLElement} card @param {false | null | import("./dom.js").Child[]} content */
function fill(card, content) {
  card.hidden = !content;
  update(card, content);
}

/** @param {HTMLElement} root */
function makeCards(root) {
  /** @param {string} id */
  const card = id => html("section", {id, class: "card", hidden: true});
  const cards = {
    prompt: card("prompt"), controls: html("div", {id: "controls", role: "group", "aria-label": "Actions"}),
    checks: card("checks"), map: card("map"), estimates: card("estimates"), sources: card("sources"),
    accuracy: card("accuracy"), files: card("files"), devices: card("devices"), steps: card("steps"), log: card("log"),
  };
  root.className = "session";
  root.append(
    html("div", {}, cards.prompt, cards.controls, cards.checks, cards.map),
    html("div", {}, cards.estimates, cards.sources, cards.accuracy, cards.files, cards.devices, cards.steps, cards.log));
  return cards;
}

/** @param {HTMLElement} root @param {string} id @param {AbortSignal} left */
export function showSession(root, id, left) {
  const cards = makeCards(root);
  /** @type {?State} */
  let state = null;
  /** @type {?{layout: import("./types.js").Layout, drawMap: (state: State) => void}} */
  let site = null;
  /** @type {?{report: import("./types.js").Report, files: string[]}} */
  let results = null;
  /**
   * What has been asked of the daemon, and need not be again.
   * @type {Set<string>}
   */
  const asked = new Set();
  let reportFailed = false;
  let online = true;
  let resting = false;

  function draw() {
    if (!state || !site || left.aborted) {
      return;
    }
    const report = results?.report ?? null;
    const {layout} = site;
    showHeading(state.name || id, state.source === "simulated");
    document.title = `${state.instruction} · ${state.name || id}`;
    const kind = layout.steps.find(({name}) => name === state?.step)?.kind;
    root.classList.toggle("running", state.running);
    root.classList.toggle("standing", ["measuring", "stalled"].includes(state.phase) && kind !== "move" && kind !== "turn");
    cards.prompt.className = `card ${toneOf(state, report)}`;
    fill(cards.prompt, promptCard(state, layout, report));
    fill(cards.controls, controls(reportFailed ? {...state, report: "failed"} : state, online && !resting, report));
    cards.map.hidden = false;
    site.drawMap(state);
    fill(cards.estimates, state.running && estimatesPanel(state, layout));
    fill(cards.sources, state.running && sourcesPanel(state));
    fill(cards.devices, devicesPanel(state, layout));
    fill(cards.steps, stepsPanel(state, online));
    fill(cards.log, logPanel(state));
    fill(cards.checks, report && checksPanel(report));
    fill(cards.accuracy, report && accuracyPanel(report));
    fill(cards.files, results && filesPanel(id, results.files));
  }

  /** @param {string} what @param {() => Promise<void>} load */
  function once(what, load) {
    if (!asked.has(what)) {
      asked.add(what);
      load().then(draw, error => {
        if (error.code === "unreachable" && !left.aborted) {
          asked.delete(what);
          setTimeout(lookAgain, 1000);
        } else if (!left.aborted) {
          reportFailed = what === "results";
          showNotice(error);
          draw();
        }
      });
    }
  }

  /** @param {State} next */
  function take(next) {
    const before = state;
    state = next;
    if (before && before.token !== next.token && !resting && mainAction(next) !== "mark" && next.phase !== "measuring") {
      callOperator(next.phase === "stalled" || next.phase === "interrupted");
    }
    once("layout", async () => {
      const layout = await request(address("sessions", id, "layout"));
      site = {layout, drawMap: makeMap(cards.map, layout, address("sessions", id, "floor-plan"))};
    });
    // A session that was resumed and ended between two looks has a new report too.
    if (next.running || next.report === "writing" || next.messages.length !== before?.messages.length) {
      results = null;
      reportFailed = false;
      asked.delete("results");
    }
    if (!next.running && next.report !== "writing") {
      once("results", async () => {
        const report = await request(address("sessions", id, "files", "report.json"));
        const {files} = await request(address("sessions", id, "files"));
        results = state?.running ? null : {report, files};
      });
    }
    draw();
  }

  /** @param {string} action @param {string} step */
  async function act(action, step = "") {
    // The token is that of the state which the operator saw, however long they take over the question.
    const seen = state;
    if (!seen || !online || resting || !await agreed(action, seen, step)) {
      return;
    }
    resting = true;
    draw();
    cards.controls.querySelector("button")?.focus({preventScroll: true}); // so that Enter means the large button again
    const body = action === "abort" || action === "resume" ? {} : {token: seen.token, step: step || null};
    const rested = new Promise(resolve => setTimeout(resolve, restMs));
    await attempt(() => request(address("sessions", id, action), body));
    if (action === "resume") {
      lookAgain();
    }
    await rested;
    resting = false;
    draw();
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const onControl = /** @type {Element} */ (event.target).closest("button, a") !== null;
    if (event.repeat && event.key === "Enter") {
      event.preventDefault(); // a held key would press the focused button at every step
    }
    if (!state || asking() || event.repeat || event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    const action = ["Enter", " "].includes(event.key) && !onControl ? mainAction(state) : keys[event.key.toLowerCase()];
    if (state.actions.includes(action)) {
      event.preventDefault();
      act(action);
    }
  }

  const lookAgain = follow(id, left, take, problem => {
    online = problem === "";
    showLink(problem);
    draw();
  });
  onPress(root, act);
  addEventListener("keydown", onKey, {signal: left});
  addEventListener("resize", draw, {signal: left});
  keepAwake(left);
}
