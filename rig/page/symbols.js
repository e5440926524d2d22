// Each estimator has a shape as well as a colour, the same on the map, the target and the list.
import {svg} from "./dom.js";

const outlines = [
  "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0", "M-5.5-5.5h11v11h-11z", "M0-7.5L7.5 0 0 7.5-7.5 0z", "M0 7.5L7-5H-7z",
  "M-2.5-7h5v4.5H7v5H2.5V7h-5V2.5H-7v-5h4.5z", "M0-7L6.7-2.2 4.1 5.7H-4.1L-6.7-2.2z",
];

/** @param {number} index */
export const seriesClass = index => `series-${index % outlines.length}`;

/** @param {number} index @param {number[]} at  pixels */
export const symbol = (index, [x, y]) => svg("path", {
  class: `symbol ${seriesClass(index)}`, d: outlines[index % outlines.length], transform: `translate(${x} ${y})`,
});
