// What surrounds every view: the heading, the state of the link, notices and questions.
import {badge, find, html, update} from "./dom.js";

/** @param {string} title @param {boolean} simulated */
export function showHeading(title, simulated = false) {
  update(find("#heading"), title && html("span", {}, title), simulated && badge("Simulated", "simulated"));
}

/** @param {string} problem  empty once the daemon answers again */
export function showLink(problem) {
  find("#link").hidden = !problem;
  update(find("#link"), problem);
  document.body.classList.toggle("offline", problem !== "");
}

/** @param {unknown} problem  an error, or "" for none */
export function showNotice(problem) {
  find("#notice").hidden = !problem;
  update(find("#notice p"), problem instanceof Error ? problem.message : String(problem));
}

/**
 * Runs what the operator asked for, and tells them if it fails.
 * @param {() => Promise<unknown>} work
 */
export async function attempt(work) {
  showNotice("");
  await work().catch(showNotice);
}

const dialog = /** @type {HTMLDialogElement} */ (find("#question"));

export const asking = () => dialog.open;

/** @param {string} question @param {string} consequence @param {string} yes @returns {Promise<boolean>} */
export function ask(question, consequence, yes) {
  update(find("#question h2"), question);
  update(find("#question p"), consequence);
  update(find("#question .strong"), yes);
  dialog.returnValue = "";
  dialog.showModal();
  find("#question .strong").focus();
  return new Promise(resolve => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), {once: true}));
}

export function resetShell() {
  dialog.close("");
  showHeading("");
  showLink("");
  showNotice("");
}

dialog.querySelectorAll("button").forEach(choice => choice.addEventListener("click", () => dialog.close(choice.value)));
find("#notice button").addEventListener("click", () => showNotice(""));
