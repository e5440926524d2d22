// The first view: what is running, what can be resumed, what can be started, and what was measured before.
import {address, request, sessionLink, startSession} from "./api.js";
import {badge, button, html, onPress, update} from "./dom.js";
import {localTime, tones} from "./format.js";
import {attempt, showLink} from "./shell.js";

/** @typedef {import("./types.js").Summary} Summary */

const refreshMs = 2000;
const firstShown = 20;

/** @param {Summary} session */
function standing(session) {
  if (session.running) {
    return session.phase === "measuring" ? badge("Measuring", "active") : badge("Needs you", "doubtful");
  }
  if (session.phase === "interrupted") {
    return badge("Interrupted", "doubtful");
  }
  return session.verdict && session.verdict !== "none" ? badge(session.verdict, tones[session.verdict]) : badge("Finished", "neutral");
}

/** @param {Summary} session */
const sessionRow = session => html("li", {"data-session": session.id},
  html("a", {href: sessionLink(session.id)},
    html("b", {}, session.name || session.id),
    session.running && html("span", {}, session.instruction),
    html("small", {}, `${localTime(session.created)} · ${session.steps_complete} of ${session.steps_total} steps · ${session.id}`)),
  html("div", {class: "row"},
    session.source === "simulated" && badge("Simulated", "simulated"),
    standing(session),
    session.phase === "interrupted" && session.resumable &&
      button("resume", "Resume", {subject: session.id, name: `Resume ${session.id}`})));

/** @param {import("./types.js").PlanHeading} plan @param {"plans" | "templates"} kind @param {boolean} first */
const planCard = (plan, kind, first) => html("li", {class: "card"},
  html("h3", {}, plan.title || plan.name),
  html("small", {}, plan.name),
  html("div", {class: "row"},
    button(kind, "Simulate", {subject: plan.name, style: first ? "strong" : undefined, name: `Simulate ${plan.name}`}),
    html("a", {class: "button", href: `#/${kind}/${encodeURIComponent(plan.name)}`}, kind === "plans" ? "Open" : "Set up")));

/** @param {import("./types.js").Port} port */
const portRow = port => html("li", {},
  html("div", {}, html("b", {}, port.product ?? port.path), html("small", {}, port.stable_name ?? (port.product && port.path))),
  !port.allowed ? badge("Not allowed", "neutral") : port.permitted ? badge("Available", "good") : badge("No permission", "bad"));

/** @param {string} title @param {string} style @param {HTMLElement[]} items @param {string} [hint] */
const group = (title, style, items, hint) => html("section", {hidden: items.length === 0},
  html("h2", {}, title), hint && html("p", {class: "hint"}, hint), html("ul", {class: style}, items));

/** @param {HTMLElement} root @param {AbortSignal} left */
export function showHome(root, left) {
  /** @type {{sessions: Summary[], ports: import("./types.js").Port[]} &
   *        Record<"plans" | "templates", import("./types.js").PlanHeading[]>} */
  const known = {sessions: [], ports: [], plans: [], templates: []};
  let mostShown = firstShown;
  let busy = false;

  function draw() {
    const ended = known.sessions.filter(session => !session.running);
    const interrupted = ended.filter(session => session.phase === "interrupted" && session.resumable).slice(0, 3);
    const past = ended.filter(session => !interrupted.includes(session));
    update(root,
      html("h1", {class: "unseen"}, "Sessions"),
      group("Running now", "card rows", known.sessions.filter(session => session.running).map(sessionRow)),
      group("Ready to resume", "card rows", interrupted.map(sessionRow)),
      group("Your plans", "cards", known.plans.map(plan => planCard(plan, "plans", false))),
      group("Start from a template", "cards", known.templates.map((plan, i) => planCard(plan, "templates", i === 0)),
        "Simulate rehearses a plan with no hardware. Set up adapts it to your room and devices."),
      group("Past sessions", "card rows", past.slice(0, mostShown).map(sessionRow)),
      html("p", {hidden: past.length <= mostShown}, button("more", `Show all ${past.length}`)),
      group("Serial ports", "card rows", known.ports.map(portRow)));
  }

  async function refresh() {
    if (!document.hidden) {
      const problem = await Promise.all(["sessions", "plans", "devices"].map(part => request(address(part))))
        .then(parts => void Object.assign(known, ...parts), error => `${error.message} Trying again…`);
      if (left.aborted) {
        return;
      }
      showLink(problem ?? "");
      draw();
    }
    setTimeout(() => left.aborted || refresh(), refreshMs);
  }

  root.className = "home";
  onPress(root, async (action, subject) => {
    if (action === "more") {
      mostShown = Infinity;
      draw();
    } else if (!busy) {
      busy = true;
      await attempt(async () => {
        if (action === "resume") {
          await request(address("sessions", subject, "resume"), {});
          location.hash = sessionLink(subject);
        } else {
          await startSession({[action === "plans" ? "plan" : "template"]: subject, simulate: true});
        }
      });
      busy = false;
    }
  });
  refresh();
}
