// The API's bodies, as openapi.json describes them. Only the type checker reads this file.

/**
 * @typedef {[number, number, number]} Position  metres
 * @typedef {{code: string, message: string}} Warning
 * @typedef {{name: string, at: Position}} Landmark
 * @typedef {{name: string, title: string}} PlanHeading
 *
 * @typedef {object} Summary
 * @property {string} id
 * @property {string} name
 * @property {"simulated" | "hardware"} source
 * @property {string} created
 * @property {"prompt" | "measuring" | "stalled" | "review" | "finished" | "interrupted"} phase
 * @property {boolean} running
 * @property {boolean} resumable
 * @property {string} instruction
 * @property {number} steps_complete
 * @property {number} steps_total
 * @property {"none" | "writing" | "ready" | "failed"} report
 * @property {?string} verdict
 *
 * @typedef {object} Progress
 * @property {?string} token
 * @property {string[]} actions
 * @property {string[]} details
 * @property {?string} step
 * @property {?string} redo_step
 * @property {?string} measured_step
 * @property {{name: string, state: string}[]} steps
 * @property {?{name: string, moment: string, at: ?Position, heading: ?number}} next_mark
 * @property {Source[]} sources
 * @property {{estimator: string, at: ?Position, error: ?number}[]} estimates
 * @property {Warning[]} slips
 * @property {Warning[]} warnings
 * @property {Device[]} devices
 * @property {string[]} messages
 *
 * @typedef {Summary & Progress} State
 *
 * @typedef {{name: string, anchor: boolean, valid: number, failed: number, wanted: number, done: boolean,
 *            silent: boolean, mean_range: ?number, trace: (?number)[]}} Source
 * @typedef {{name: string, driver: string, port: string, connected: boolean, good_frames: number,
 *            bad_frames: number, strangers: number, last_stranger: ?string, quiet_for: ?number}} Device
 * @typedef {{path: string, stable_name: ?string, product: ?string, permitted: boolean, allowed: boolean}} Port
 * @typedef {{name: string, kind: string, target: ?string, at: ?Position, heading: ?number,
 *            obstacles: string[]}} Step
 *
 * @typedef {object} Layout
 * @property {Landmark[]} anchors
 * @property {Landmark[]} points
 * @property {Landmark[]} tags
 * @property {{name: string, from: Position, to: Position}[]} obstacles
 * @property {{name: string, from: Position, to: Position}[]} zones
 * @property {{name: string, through: Landmark[]}[]} paths
 * @property {?{origin: Position, width: number, height: number}} floor_plan
 * @property {Step[]} steps
 * @property {number} silence
 *
 * @typedef {{anchors: number, steps: number, limits: number, warnings: Warning[],
 *            devices: {name: string, driver: string, port: ?string}[]}} PlanCheck
 * @typedef {{name: string, value: ?number, unit: string, min: ?number, max: ?number, verdict: string,
 *            reason: ?string}} Check
 * @typedef {{verdict: string, checks: Check[], doubts: string[], warnings: Warning[],
 *            estimators: Record<string, {overall?: ?Record<string, ?number>}>}} Report
 */
export {};
