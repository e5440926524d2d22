// Builds and updates elements. Strings only ever become text nodes and attribute values, never markup.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined>} Attributes */

/** @param {(Child | Child[])[]} children */
const present = children => /** @type {(Node | string)[]} */ (children.flat().filter(Boolean));

/**
 * @template {Element} E
 * @param {E} element @param {Attributes} attributes @param {(Child | Child[])[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== null && value !== undefined) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  present(children).forEach(child => element.append(child));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {(Child | Child[])[]} children
 */
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

/** @param {string} tag @param {Attributes} attributes @param {(Child | Child[])[]} children */
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} selector */
export const find = selector => /** @type {HTMLElement} */ (document.querySelector(selector));

/** @param {Node} shown @param {Node} wanted */
function reshape(shown, wanted) {
  if (shown instanceof Element && wanted instanceof Element && shown.nodeName === wanted.nodeName) {
    shown.getAttributeNames().filter(name => !wanted.hasAttribute(name)).forEach(name => shown.removeAttribute(name));
    for (const {name, value} of wanted.attributes) {
      if (shown.getAttribute(name) !== value) {
        shown.setAttribute(name, value);
      }
    }
    update(shown, [...wanted.childNodes]);
  } else if (!shown.isEqualNode(wanted)) {
    shown.parentNode?.replaceChild(wanted, shown);
  }
}

/**
 * Makes the parent's content like `children`, keeping the elements that are there. Replacing them ten times a
 * second would lose the focus, the selection and any tap that is under way.
 * @param {Element} parent @param {(Child | Child[])[]} children
 */
export function update(parent, ...children) {
  const wanted = present(children).map(child => typeof child === "string" ? new Text(child) : child);
  const shown = [...parent.childNodes];
  wanted.forEach((node, i) => i < shown.length ? reshape(shown[i], node) : parent.append(node));
  shown.slice(wanted.length).forEach(node => node.remove());
}

/**
 * A button for `onPress`. One that is not possible keeps its place and its focus.
 * @param {string} action @param {Child | Child[]} label
 * @param {{subject?: ?string, possible?: boolean, style?: string, name?: string}} options
 */
export const button = (action, label, {subject, possible = true, style, name} = {}) => html("button", {
  type: "button", class: style, "data-action": action, "data-subject": subject, "aria-label": name,
  "aria-disabled": !possible && "true",
}, label);

/** @param {HTMLElement} root @param {(action: string, subject: string) => void} handle */
export function onPress(root, handle) {
  root.addEventListener("click", event => {
    const pressed = /** @type {Element} */ (event.target).closest("button");
    if (pressed?.dataset.action && !pressed.hasAttribute("aria-disabled")) {
      handle(pressed.dataset.action, pressed.dataset.subject ?? "");
    }
  });
}

/** @param {string} text @param {string} tone */
export const badge = (text, tone) => html("span", {class: `badge ${tone}`}, text);

/** @param {string[]} lines */
export const cautions = lines =>
  lines.length > 0 && html("ul", {class: "cautions"}, lines.map(line => html("li", {}, line)));
