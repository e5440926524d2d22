// The site from above. It is drawn in pixels, so labels keep their size and UTM coordinates their precision.
import {html, svg, update} from "./dom.js";
import {plain, roundUp} from "./format.js";
import {seriesClass, symbol} from "./symbols.js";

/** @typedef {import("./types.js").Layout} Layout */
/** @typedef {import("./types.js").State} State */
/** @typedef {import("./types.js").Step} Step */
/** @typedef {ReturnType<typeof fit>} Frame */
/** @typedef {{text: string, at: number[], gap: number, style: string}} Label */

const marginPx = 34;
const trailLength = 600;
const mostLabels = 200;

/** @param {Layout} layout @param {number} width @param {number} mostHeight */
function fit(layout, width, mostHeight) {
  const floor = layout.floor_plan;
  const spots = [
    ...[layout.anchors, layout.points, layout.tags, ...layout.paths.map(path => path.through)].flat().map(mark => mark.at),
    ...[...layout.obstacles, ...layout.zones].flatMap(thing => [thing.from, thing.to]),
    ...floor ? [floor.origin, [floor.origin[0] + floor.width, floor.origin[1] + floor.height]] : [],
  ];
  const [[left, right], [bottom, top]] = [0, 1].map(axis => spots.length === 0 ? [0, 0] : spots.reduce(
    ([low, high], spot) => [Math.min(low, spot[axis]), Math.max(high, spot[axis])], [Infinity, -Infinity]));
  const scale = Math.min((width - 2 * marginPx) / Math.max(right - left, 0.5), (mostHeight - 2 * marginPx) / Math.max(top - bottom, 0.5));
  const height = Math.round(Math.max((top - bottom) * scale + 2 * marginPx, 180));
  const middle = [(left + right) / 2, (bottom + top) / 2];
  /** @param {number[]} at */
  const pixel = at => [width / 2 + (at[0] - middle[0]) * scale, height / 2 - (at[1] - middle[1]) * scale]
    .map(value => Math.round(value * 10) / 10);
  return {width, height, scale, middle, pixel};
}

/** @param {Frame} frame */
function grid({width, height, scale, middle, pixel}) {
  const spacing = roundUp((Math.abs(middle[0]) > 1e4 ? 90 : 44) / scale);
  /** @param {number} axis @param {number} size */
  const ticks = (axis, size) => {
    const reach = (size / 2 - 22) / scale;
    const first = Math.ceil((middle[axis] - reach) / spacing);
    return Array.from({length: Math.floor((middle[axis] + reach) / spacing) - first + 1}, (_, i) => (first + i) * spacing);
  };
  const [xs, ys] = [ticks(0, width), ticks(1, height)];
  return svg("g", {class: "grid"},
    svg("path", {d: [...xs.map(x => `M${pixel([x, 0])[0]} 0V${height - 15}`), ...ys.map(y => `M0 ${pixel([0, y])[1]}H${width}`)].join("")}),
    xs.map(x => svg("text", {x: pixel([x, 0])[0], y: height - 4, "text-anchor": "middle"}, plain(x))),
    ys.map(y => svg("text", {x: 3, y: pixel([0, y])[1] - 3}, plain(y))));
}

/**
 * Places each label on the first free side of its spot. Earlier ones win; one with no room is left out.
 * @param {Label[]} wanted @param {number[][]} spots @param {Frame} frame
 */
function labels(wanted, spots, {width, height}) {
  const taken = spots.slice(0, mostLabels).map(([x, y]) => [x - 6, y - 6, x + 6, y + 6]);
  return wanted.slice(0, mostLabels).map(({text, at: [x, y], gap, style}) => {
    const shown = [...text].length > 18 ? `${[...text].slice(0, 17).join("")}…` : text;
    const size = style === "goal" ? 20 : 13;
    const [w, h] = [shown.length * size * 0.33, size * 0.55];
    const inside = Math.max(w, Math.min(width - w, x));
    const sides = [[inside, y - gap - h], [inside, y + gap + h], [x + gap + w, y], [x - gap - w, y]]
      .map(([cx, cy]) => [cx - w, cy - h, cx + w, cy + h]);
    const clashes = sides.map(([l, t, r, b]) => l < 0 || t < 0 || r > width || b > height - 12 ? Infinity :
      taken.filter(other => r > other[0] && l < other[2] && b > other[1] && t < other[3]).length);
    const fewest = Math.min(...clashes);
    const box = sides[clashes.indexOf(fewest)];
    if (fewest > 0 && style !== "goal") {
      return null;
    }
    taken.push(box);
    return svg("text", {class: `label ${style}`, x: box[0] + w, y: box[1] + h + size * 0.35}, shown);
  });
}

/**
 * Where the tag goes next, and which way it faces.
 * @param {Layout} layout @param {State} state @param {Step} [step]
 */
function goalOf(layout, state, step) {
  if (!step || state.phase === "review") {
    return null;
  }
  if (state.next_mark) {
    return state.next_mark;
  }
  const path = step.kind === "move" ? layout.paths.find(({name}) => name === step.target) : undefined;
  return path && state.phase !== "prompt" ? null : {...step, name: path?.through[0].name ?? step.target ?? ""};
}

/** @param {number[]} at @param {number} headingRad @param {number} length */
const arrow = ([x, y], headingRad, length) => svg("path", {
  class: "heading", d: `M0 0H${length}m-13-9l13 9-13 9`, transform: `translate(${x} ${y}) rotate(${-headingRad * 180 / Math.PI})`,
});

/** @param {Layout} layout @param {State} state @param {Frame} frame @param {string} floorUrl */
function site(layout, state, frame, floorUrl) {
  const {pixel, scale} = frame;
  const step = state.phase === "review" ? undefined : layout.steps.find(({name}) => name === state.step);
  const goal = goalOf(layout, state, step);
  const unfinished = new Set(layout.steps.filter((_, i) => state.steps[i]?.state !== "complete").map(({target}) => target));
  const visited = new Set(layout.steps.map(({target}) => target).filter(target => !unfinished.has(target)));
  const silent = new Set(state.sources.filter(source => source.silent).map(source => source.name));
  const standing = layout.obstacles.filter(({name}) => step?.obstacles.includes(name));
  const floor = layout.floor_plan;
  /** @param {number[]} from @param {number[]} to */
  const box = (from, to) => {
    const [x, y] = pixel([from[0], to[1]]);
    return {x, y, width: (to[0] - from[0]) * scale, height: (to[1] - from[1]) * scale};
  };
  /** @param {{name: string, at: number[]}[]} things @param {string} style @param {number} gap @returns {Label[]} */
  const named = (things, style, gap) => things.map(({name, at}) => ({text: name, at: pixel(at), gap, style}));
  /** @param {{name: string, from: number[], to: number[]}} thing */
  const centre = ({name, from, to}) => ({name, at: [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2]});
  /** @param {{from: number[], to: number[]}} thing */
  const along = ({from, to}) => [0, 0.25, 0.5, 0.75, 1].map(share => from.map((start, axis) => start + share * (to[axis] - start)));
  const facing = goal?.at ? pixel(goal.at) : [frame.width / 2, frame.height / 2];
  return [
    floor && svg("image", {href: floorUrl, ...box(floor.origin, [floor.origin[0] + floor.width, floor.origin[1] + floor.height])}),
    grid(frame),
    ...layout.zones.map(zone => svg("rect", {class: "zone", rx: 3, ...box(zone.from, zone.to)})),
    svg("path", {class: "tags", d: layout.tags.map(tag => `M${pixel(tag.at)}h0`).join("")}),
    ...layout.paths.map(path => svg("polyline", {
      class: step?.kind === "move" && step.target === path.name ? "path current" : "path",
      points: path.through.map(({at}) => pixel(at)).join(" "),
    })),
    ...layout.obstacles.map(obstacle => svg("path", {
      class: standing.includes(obstacle) ? "obstacle standing" : "obstacle", d: `M${pixel(obstacle.from)}L${pixel(obstacle.to)}`,
    })),
    ...layout.points.map(({name, at}) => svg("circle", {class: visited.has(name) ? "point visited" : "point", cx: pixel(at)[0], cy: pixel(at)[1], r: 5})),
    ...layout.anchors.map(({name, at}) => svg("path", {class: silent.has(name) ? "anchor silent" : "anchor", d: `M${pixel(at)}m0-9l9 15h-18z`})),
    typeof goal?.heading === "number" && arrow(facing, goal.heading, goal.at ? 48 : 76),
    goal?.at && svg("g", {class: "goal", transform: `translate(${facing})`}, svg("circle", {r: 17}), svg("circle", {r: 6})),
    ...labels([
      ...goal?.at ? named([{name: goal.name, at: goal.at}], "goal", 20) : [],
      ...named(standing.map(({name, from, to}) => ({name, at: from[1] > to[1] ? from : to})), "standing", 8),
      ...named(layout.anchors, "", 10),
      ...named(layout.points.filter(({name}) => !goal?.at || name !== goal.name), "minor", 7),
      ...named(layout.zones.map(centre), "minor", 20),
    ], [...standing.flatMap(along), ...[...layout.anchors, ...layout.points].map(({at}) => at)].map(pixel), frame),
  ];
}

/** @param {Layout} layout */
const legend = layout => html("ul", {class: "legend"}, Object.entries({
  Anchor: layout.anchors.length > 0 && svg("path", {class: "anchor", d: "M0-7l7 12H-7z"}),
  "Tag goes here": svg("g", {class: "goal"}, svg("circle", {r: 7.5}), svg("circle", {r: 2.5})),
  Measured: layout.points.length > 0 && svg("circle", {class: "point visited", r: 5}),
  Obstacle: layout.steps.some(step => step.obstacles.length > 0) && svg("path", {class: "obstacle standing", d: "M-5 5L5-5"}),
  Zone: layout.zones.length > 0 && svg("rect", {class: "zone", x: -7, y: -7, width: 14, height: 14}),
  "RFID tag": layout.tags.length > 0 && svg("path", {class: "tags", d: "M-4-4h0m8 0h0m0 8h0m-8 0h0"}),
}).map(([name, shape]) => shape && html("li", {}, svg("svg", {viewBox: "-10 -10 20 20", "aria-hidden": "true"}, shape), name)),
html("li", {}, "Metres; +x right, +y up"));

/**
 * Returns the function that draws a state.
 * @param {HTMLElement} root @param {Layout} layout @param {string} floorUrl
 */
export function makeMap(root, layout, floorUrl) {
  const [ground, live] = [svg("g"), svg("g")];
  const picture = svg("svg", {class: "site", role: "img", "aria-label": "Map of the site"}, ground, live);
  root.replaceChildren(picture, legend(layout));
  let frame = fit(layout, 300, 300);
  let drawn = "";
  /** @type {number[][][]} by estimator */
  let trails = [];

  return /** @param {State} state */ state => {
    const width = Math.max(picture.clientWidth, 200);
    // By the width alone on a phone, whose height changes whenever the address bar slides.
    const mostHeight = innerWidth < 900 ? Math.min(width * 0.84, 380) : Math.max(innerHeight - 410, 340);
    const key = JSON.stringify([width, mostHeight, state.token, state.phase, state.sources.map(source => source.silent)]);
    if (key !== drawn) {
      drawn = key;
      frame = fit(layout, width, mostHeight);
      picture.setAttribute("height", String(frame.height));
      update(ground, site(layout, state, frame, floorUrl));
    }
    const measuring = state.phase === "measuring" || state.phase === "stalled";
    const moving = measuring && layout.steps.find(({name}) => name === state.step)?.kind === "move";
    trails = moving ? state.estimates.map(({at}, i) => [...trails[i] ?? [], ...at ? [at] : []].slice(-trailLength)) : [];
    update(live,
      trails.map((trail, i) => svg("polyline", {class: `trail ${seriesClass(i)}`, points: trail.map(frame.pixel).join(" ")})),
      measuring && state.estimates.map(({at}, i) => at && symbol(i, frame.pixel(at))));
  };
}
