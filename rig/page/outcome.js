// What a session's report says, and its files.
import {address} from "./api.js";
import {badge, cautions, html} from "./dom.js";
import {counted, metres, tones} from "./format.js";

/** @typedef {import("./types.js").Report} Report */

/** @param {Report} report */
export function verdictWords({verdict, checks}) {
  const passed = checks.filter(check => check.verdict === "pass").length;
  return verdict === "none" ? {title: "Finished", detail: "The plan sets no limits, so there is no verdict."} :
    {title: verdict.toUpperCase(), detail: `${passed} of ${counted(checks.length, "check")} passed.`};
}

/** @param {import("./types.js").Check} check */
function checkRow({name, value, unit, min, max, verdict, reason}) {
  const limit = min === null ? `at most ${max}` : max === null ? `at least ${min}` : `${min} to ${max}`;
  return html("li", {},
    html("div", {}, name, html("small", {},
      html("b", {}, value === null ? "No figure" : `${Number(value.toPrecision(4))} ${unit}`), ` · limit: ${limit} ${unit}`),
    reason && html("small", {}, reason)),
    badge(verdict, tones[verdict]));
}

/**
 * Failures first.
 * @param {Report} report
 */
export function checksPanel({checks, doubts, warnings}) {
  const ordered = ["fail", "inconclusive", "pass"].flatMap(verdict => checks.filter(check => check.verdict === verdict));
  return checks.length + doubts.length + warnings.length > 0 && [
    html("h2", {}, "Checks"),
    cautions([...doubts, ...warnings.map(warning => warning.message)]),
    html("ul", {class: "rows checks"}, ordered.map(checkRow)),
  ];
}

/** @param {Report} report */
export function accuracyPanel({estimators}) {
  const scored = Object.entries(estimators).filter(([, figures]) => figures.overall);
  return scored.length > 0 && [
    html("h2", {}, "Horizontal error"),
    html("table", {},
      html("tr", {}, ["Estimator", "RMS", "95 %", "Largest"].map(title => html("th", {scope: "col"}, title))),
      scored.map(([name, {overall}]) => html("tr", {}, html("th", {scope: "row"}, name),
        ["rms", "ce95", "max"].map(metric => html("td", {}, metres(overall?.[metric])))))),
  ];
}

/** @param {string} id @param {string[]} files */
export const filesPanel = (id, files) => [
  html("h2", {}, "Downloads"),
  html("div", {class: "row"},
    files.filter(name => name !== "served.yaml" && !name.startsWith("session.db-"))
      .map(name => html("a", {class: "button", href: address("sessions", id, "files", name)}, name)),
    html("a", {class: "button", href: address("sessions", id, "export")}, "CSV tables (.tar)")),
];
