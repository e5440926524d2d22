// Shows the view that the address names. Every view reads its state from the daemon, so a reload loses nothing.
import {find, html} from "./dom.js";
import {showEditor} from "./editor.js";
import {showHome} from "./home.js";
import {showSession} from "./session.js";
import {resetShell} from "./shell.js";

let leaving = new AbortController();

/** @param {string} text */
function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function route() {
  leaving.abort();
  leaving = new AbortController();
  resetShell();
  document.title = "rangerig";
  const [, view, name] = location.hash.split("/").map(decoded);
  const root = html("div");
  find("#view").replaceChildren(root);
  find("#view").focus({preventScroll: true});
  scrollTo(0, 0);
  if (view === "session" && name) {
    showSession(root, name, leaving.signal);
  } else if ((view === "plans" || view === "templates") && name) {
    showEditor(root, view, name);
  } else {
    showHome(root, leaving.signal);
  }
}

addEventListener("hashchange", route);
route();
