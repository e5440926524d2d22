// A plan's text: check it, save it, and start it on hardware or on the simulated bench.
import {address, Refusal, request, startSession} from "./api.js";
import {button, cautions, html, onPress, update} from "./dom.js";
import {counted} from "./format.js";
import {ask, attempt, showHeading} from "./shell.js";

/** @param {string} label @param {HTMLElement} input */
const field = (label, input) => html("label", {class: "field"}, html("span", {}, label), input);

/** @param {HTMLTextAreaElement} area @param {number} line */
function selectLine(area, line) {
  const lines = area.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  area.focus();
  area.setSelectionRange(start, start + (lines[line - 1] ?? "").length);
  area.scrollTop = area.scrollHeight * (line - 1) / lines.length - area.clientHeight / 2;
}

/** @param {HTMLElement} root @param {"plans" | "templates"} kind @param {string} name */
export function showEditor(root, kind, name) {
  const code = {spellcheck: "false", autocapitalize: "off", autocomplete: "off"};
  const text = html("textarea", {...code, id: "plan", wrap: "off", "aria-label": "The plan, in YAML"});
  const saveAs = html("input", {...code, id: "save-as", value: kind === "plans" ? name : `my-${name}`});
  const id = html("input", {...code, id: "session-id", placeholder: "the date and time"});
  const unattended = html("input", {type: "checkbox"});
  const findings = html("div", {id: "findings", role: "status"});
  const ports = html("div");
  const portList = html("datalist", {id: "ports"});
  const draft = () => `draft ${kind}/${name}`;
  let busy = false;

  /** @param {import("./types.js").PlanCheck} checked @param {string} outcome */
  function showFindings(checked, outcome) {
    const sizes = [counted(checked.anchors, "anchor"), counted(checked.steps, "step"), counted(checked.limits, "limit")]
      .slice(checked.anchors === 0 ? 1 : 0);
    update(findings, html("p", {class: "finding good"}, `${outcome}: ${sizes.join(", ")}.`),
      cautions(checked.warnings.map(warning => warning.message)));
    const typed = givenPorts();
    ports.replaceChildren(...checked.devices.map(device => field(`Port of ${device.name} (${device.driver})`,
      html("input", {...code, name: device.name, list: "ports", placeholder: device.port, value: typed[device.name]}))));
  }

  const givenPorts = () => Object.fromEntries(
    [...ports.querySelectorAll("input")].filter(input => input.value.trim()).map(input => [input.name, input.value.trim()]));

  /** With a line end, so that the daemon never takes it for a saved plan's name. */
  const plan = () => text.value.endsWith("\n") ? text.value : `${text.value}\n`;

  const check = async () => showFindings(await request(address("plans", "check"), {plan: plan()}), "The plan is valid");

  async function save() {
    const target = saveAs.value.trim() || name;
    /** @type {{plans: import("./types.js").PlanHeading[]}} */
    const {plans} = await request(address("plans"));
    const another = (kind !== "plans" || target !== name) && plans.some(saved => saved.name === target);
    if (another && !await ask(`Replace ${target}?`, "A plan is already saved under this name.", "Replace")) {
      return;
    }
    showFindings(await request(address("plans", target), {plan: plan()}, "PUT"), `Saved as ${target}`);
    sessionStorage.removeItem(draft());
    [kind, name] = ["plans", target];
    history.replaceState(null, "", `#/plans/${encodeURIComponent(target)}`);
  }

  /** @param {boolean} simulate */
  async function start(simulate) {
    await check();
    await startSession({plan: plan(), simulate, yes: unattended.checked, ports: givenPorts(), id: id.value.trim() || null});
  }

  /** @param {() => Promise<unknown>} work */
  async function run(work) {
    if (busy) {
      return;
    }
    busy = true;
    await work().catch(error => {
      update(findings, html("p", {class: "finding bad"}, error.message));
      findings.scrollIntoView({block: "nearest"});
      if (error instanceof Refusal && error.line) {
        selectLine(text, error.line);
      }
    });
    busy = false;
  }

  root.className = "editor";
  root.append(
    html("section", {class: "card"}, html("h1", {}, "Plan"), text, findings,
      html("div", {class: "row"}, button("check", "Check"), field("Name", saveAs), button("save", "Save"))),
    html("section", {class: "card"}, html("h2", {}, "Start a session"), ports, portList, field("Session name", id),
      html("label", {class: "tick"}, unattended, "Ask nothing: start each step at once, or when the positioner has settled"),
      html("div", {class: "row"}, button("measure", "Measure on hardware", {style: "strong"}), button("simulate", "Simulate"))));
  text.addEventListener("input", () => {
    sessionStorage.setItem(draft(), text.value);
    update(findings);
  });
  onPress(root, action => run(action === "check" ? check : action === "save" ? save : () => start(action === "simulate")));
  attempt(async () => {
    const [stored, devices] = await Promise.all([request(address(kind, name)), request(address("devices"))]);
    if (!root.isConnected) {
      return;
    }
    showHeading(stored.title || name);
    text.value = sessionStorage.getItem(draft()) ?? stored.text;
    update(portList, /** @type {import("./types.js").Port[]} */ (devices.ports).filter(port => port.allowed)
      .map(port => html("option", {value: port.stable_name ?? port.path}, port.product)));
    await run(check);
  });
}
