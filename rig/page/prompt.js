// The next action in large type, and the buttons that answer it.
import {address} from "./api.js";
import {button, cautions, html, svg} from "./dom.js";
import {percent, tones} from "./format.js";
import {verdictWords} from "./outcome.js";
import {ailment, shareDone} from "./panels.js";

/** @typedef {import("./types.js").State} State */
/** @typedef {import("./types.js").Report} Report */

/**
 * The action of the large button, or "" while there is nothing to do.
 * @param {State} state
 */
export const mainAction = state => ["confirm", "mark"].find(action => state.actions.includes(action)) ?? "";

/** @param {State} state */
function stepShare({sources}) {
  const counting = sources.filter(source => source.wanted > 0);
  const anchors = counting.filter(source => source.anchor);
  const awaited = anchors.some(source => source.valid > 0) ? anchors : counting.filter(source => source.valid > 0);
  return counting.length === 0 ? null : awaited.reduce((sum, source) => sum + shareDone(source) / awaited.length, 0);
}

/** @param {State} state */
function mainLabel(state) {
  const mark = state.next_mark;
  if (mainAction(state) === "confirm") {
    return state.phase === "review" ? "Finish" : state.phase === "stalled" ? "Go on with what there is" : "Start measuring";
  }
  if (mainAction(state) === "mark" && mark) {
    return {reach: `Mark: at ${mark.name}`, leave: `Mark: leaving ${mark.name}`, face: "Mark this heading"}[mark.moment] ?? "Mark: the run is over";
  }
  if (state.phase === "prompt") {
    return "Positioning…";
  }
  const share = stepShare(state);
  return share !== null ? `Measuring ${percent(share)}` : mark ? "The simulator marks" : "Measuring…";
}

/** @param {State} state */
function stepBar({steps, step, phase}) {
  const gap = steps.length > 60 ? 0 : Math.min(0.2, steps.length / 80);
  /** @param {{name: string, state: string}} each */
  const look = each => each.name === step && phase !== "review" ? "current" : each.state;
  return svg("svg", {class: "step-bar", viewBox: `0 0 ${Math.max(1, steps.length - gap)} 1`, preserveAspectRatio: "none", "aria-hidden": "true"},
    ["pending", "interrupted", "skipped", "short", "complete", "current"].map(style => svg("path", {
      class: style, d: steps.map((each, i) => look(each) === style ? `M${i} 0h${1 - gap}v1H${i}z` : "").join(""),
    })));
}

/**
 * Keeps each "(x, y)" on one line.
 * @param {string} text
 */
const wholePairs = text =>
  text.split(/(\([-\d.]{1,7}, [-\d.]{1,7}\))/).map((part, i) => i % 2 === 1 ? html("span", {class: "figure"}, part) : part);

/** @param {State} state @param {?Report} report */
export function toneOf(state, report) {
  if (state.phase === "finished") {
    return report ? tones[report.verdict] : "neutral";
  }
  return state.phase === "stalled" || state.phase === "interrupted" ? "doubtful" : mainAction(state) ? "active" : "calm";
}

/** @param {State} state @param {import("./types.js").Layout} layout @param {?Report} report */
export function promptCard(state, layout, report) {
  const verdict = state.phase === "finished" && report ? verdictWords(report) : null;
  const number = state.steps.findIndex(({name}) => name === state.step) + 1;
  const ailing = state.running ? state.devices.filter(device => ailment(device, layout)) : [];
  return [
    html("p", {class: "where"}, state.running && state.phase !== "review" ?
      `Step ${number} of ${state.steps_total} · ${state.step}` : `${state.steps_complete} of ${state.steps_total} steps complete`),
    stepBar(state),
    html("h1", {id: "instruction", "aria-live": "polite", class: verdict ? "verdict" : state.instruction.length > 36 && "long"},
      verdict?.title ?? wholePairs(state.instruction)),
    html("ul", {class: "details"}, [
      ...verdict ? [verdict.detail] : [],
      ...verdict && state.source === "simulated" ? ["Simulated: this says nothing about real hardware."] : [],
      ...state.details,
    ].map(line => html("li", {}, wholePairs(line)))),
    cautions([
      ...state.slips.filter(slip => state.phase !== "stalled" || slip.code !== "silent-anchor").map(slip => slip.message),
      ...ailing.map(device => `${device.name}: ${ailment(device, layout).toLowerCase()}.`),
    ]),
  ];
}

/** @param {string} label @param {string} key */
const withKey = (label, key) => [html("span", {}, label), html("kbd", {"aria-hidden": "true"}, key)];

/** @param {State} state @param {boolean} ready  for an action @param {?Report} report */
export function controls(state, ready, report) {
  if (!state.running) {
    const resumeFirst = state.phase === "interrupted" && state.resumable;
    const style = resumeFirst ? "button" : "button main";
    return [
      resumeFirst && button("resume", "Resume", {style: "main", possible: ready}),
      report ? html("a", {id: "report", class: style, href: address("sessions", state.id, "report")}, "Open the report") :
        button("report", state.report === "failed" ? "No report" : "Writing the report…", {style, possible: false}),
      state.resumable && !resumeFirst && button("resume", "Take up the missing steps", {possible: ready}),
    ];
  }
  /** @param {string} action */
  const possible = action => ready && state.actions.includes(action);
  const main = mainAction(state);
  return [
    button(main || "wait", main ? withKey(mainLabel(state), "Enter") : html("span", {}, mainLabel(state)), {style: "main", possible: possible(main)}),
    button("redo", withKey(state.redo_step ? `Redo ${state.redo_step}` : "Redo", "R"), {possible: possible("redo")}),
    button("skip", withKey("Skip", "S"), {possible: possible("skip")}),
    button("abort", withKey("Stop", "Q"), {possible: possible("abort")}),
    main === "confirm" && state.actions.includes("mark") && button("mark", withKey("Mark", "M"), {possible: ready}),
  ];
}
