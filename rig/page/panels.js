// The live figures of a session. Each function gives the content of one card, or nothing to hide it.
import {badge, button, cautions, html, svg} from "./dom.js";
import {count, counted, metres, percent, plain, roundUp, tones} from "./format.js";
import {symbol} from "./symbols.js";

/** @typedef {import("./types.js").Layout} Layout */
/** @typedef {import("./types.js").Source} Source */
/** @typedef {import("./types.js").State} State */

/** @param {string} title @param {State} state */
const headingOfStep = (title, state) => html("h2", {}, title,
  html("small", {}, ["measuring", "stalled"].includes(state.phase) ? `${state.measured_step}, now` : `${state.measured_step}, just measured`));

/**
 * The surveyed point from close by, as errors are too small to see on the map.
 * @param {State["estimates"]} estimates @param {number[]} truth
 */
function target(estimates, truth) {
  const radiusM = roundUp(Math.max(0.01, ...estimates.map(({error}) => error ?? 0)));
  const radiusPx = 60;
  return svg("svg", {class: "target", viewBox: "-70 -70 140 152", role: "img", "aria-label": "Estimates around the surveyed point"},
    svg("circle", {r: radiusPx}), svg("circle", {r: radiusPx / 2}), svg("path", {class: "cross", d: "M-66 0H66M0-66V66"}),
    svg("text", {y: 79}, `radius ${plain(radiusM)} m`),
    estimates.map(({at}, i) => at && symbol(i, [(at[0] - truth[0]) / radiusM * radiusPx, (truth[1] - at[1]) / radiusM * radiusPx])));
}

/** @param {State} state @param {Layout} layout */
export function estimatesPanel(state, layout) {
  const step = layout.steps.find(({name}) => name === state.measured_step);
  const truth = step?.kind === "place" ? step.at : null;
  return state.estimates.length > 0 && [
    headingOfStep(truth ? "Error from the surveyed point" : "Live estimates", state),
    html("div", {class: "estimates"}, truth && target(state.estimates, truth),
      html("ul", {}, state.estimates.map(({estimator, at, error}, i) => html("li", {},
        svg("svg", {viewBox: "-10 -10 20 20", "aria-hidden": "true"}, symbol(i, [0, 0])),
        html("span", {}, estimator),
        html("b", {}, truth ? metres(error) : at ? `${at[0].toFixed(2)}, ${at[1].toFixed(2)} m` : "–"))))),
  ];
}

/**
 * The latest ranges, with a tick for each failure.
 * @param {Source} source
 */
function trace({trace: ranges, name}) {
  const valid = /** @type {number[]} */ (ranges.filter(range => range !== null));
  const [low, high] = [Math.min(...valid), Math.max(...valid)];
  const span = Math.max(high - low, 0.01);
  const line = ranges.flatMap((range, i) => range === null ? [] : [`${i},${(15 - (range - (low + high) / 2) / span * 26).toFixed(1)}`]);
  return svg("svg", {class: "trace", viewBox: "-1 0 61 36", preserveAspectRatio: "none", role: "img", "aria-label": `Latest ranges of ${name}`},
    svg("title", {}, valid.length > 0 && `${metres(low)} to ${metres(high)}`),
    svg("polyline", {points: line.join(" ")}),
    svg("path", {d: ranges.map((range, i) => range === null ? `M${i} 29v7` : "").join("")}));
}

/** @param {Source} source */
export const shareDone = source => source.done ? 1 : Math.min(1, source.valid / source.wanted);

/** @param {Source} source */
function sourceRow(source) {
  const tries = source.valid + source.failed;
  return html("li", {class: source.silent ? "silent" : source.done && "done"},
    html("div", {},
      html("p", {}, html("b", {}, source.name), source.silent && badge("Silent", "bad"),
        html("span", {}, source.wanted > 0 ? `${count(source.valid)} / ${count(source.wanted)}` : count(source.valid))),
      source.wanted > 0 && html("progress", {value: shareDone(source), "aria-label": `Progress of ${source.name}`}),
      html("small", {}, tries === 0 ? "nothing yet" : `${percent(source.valid / tries)} success`,
        source.mean_range !== null && ` · mean ${metres(source.mean_range)}`)),
    source.trace.length > 0 && trace(source));
}

/** @param {State} state */
export const sourcesPanel = state => state.sources.length > 0 && [
  headingOfStep(state.sources.some(source => source.anchor) ? "Anchors" : "Samples", state),
  html("ul", {class: "sources"}, state.sources.map(sourceRow)),
];

/**
 * What is wrong with a device, or "".
 * @param {import("./types.js").Device} device @param {Layout} layout
 */
export function ailment(device, layout) {
  if (!device.connected) {
    return "Disconnected";
  }
  return device.quiet_for !== null && device.quiet_for >= layout.silence ? `Silent for ${Math.round(device.quiet_for)} s` : "";
}

/** @param {State} state @param {Layout} layout */
export const devicesPanel = (state, layout) => state.running && [
  html("h2", {}, "Devices"),
  html("ul", {class: "rows"}, state.devices.map(device => html("li", {},
    html("div", {}, html("b", {}, device.name), html("small", {}, `${device.driver} on ${device.port}`),
      html("small", {}, `${counted(device.good_frames, "frame")}, ${count(device.bad_frames)} damaged`),
      device.strangers > 0 && html("small", {}, `Hears ${device.last_stranger}, which the plan does not have`)),
    ailment(device, layout) ? badge(ailment(device, layout), "bad") :
      device.good_frames === 0 ? badge("No data yet", "neutral") : badge("Healthy", "good")))),
];

/** @param {State} state @param {boolean} online */
export function stepsPanel(state, online) {
  const around = 25;
  const first = Math.max(0, state.steps.findIndex(({name}) => name === state.step) - around);
  const shown = state.steps.slice(first, first + 2 * around);
  return shown.length > 0 && [
    html("h2", {}, "Steps", shown.length < state.steps.length &&
      html("small", {}, `${first + 1} to ${first + shown.length} of ${count(state.steps.length)}`)),
    html("ol", {class: "rows steps"}, shown.map(({name, state: standing}) => html("li", {},
      html("b", {}, name),
      name === state.step && state.phase === "prompt" ? badge("Next", "active") : badge(standing, tones[standing]),
      state.running && ["complete", "short", "skipped"].includes(standing) &&
        button("redo", "Redo", {subject: name, possible: online, name: `Redo ${name}`})))),
  ];
}

/** @param {State} state */
export const logPanel = state => state.messages.length + state.warnings.length > 0 && [
  html("h2", {}, "Log"),
  cautions(state.warnings.map(warning => warning.message)),
  html("ul", {class: "log"}, state.messages.slice(-20).reverse().map(message => html("li", {}, message))),
];
