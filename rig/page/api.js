// Requests to the daemon. Addresses are relative, so the page also works under a reverse proxy's prefix.

const patienceMs = 60_000;

export class Refusal extends Error {
  /** @param {{error: string, code: string, line?: ?number}} body */
  constructor({error, code, line}) {
    super(/^\S+\.yaml\b/.test(error) ? error : error.charAt(0).toUpperCase() + error.slice(1));
    this.code = code;
    this.line = line;
  }
}

/** @param {string[]} parts */
export const address = (...parts) => ["api", ...parts.map(encodeURIComponent)].join("/");

/**
 * Throws Refusal, with the code "unreachable" if the daemon does not answer.
 * @param {string} url @param {object} [body] @param {string} [method]
 * @returns {Promise<any>}
 */
export async function request(url, body, method = body ? "POST" : "GET") {
  const giveUp = new AbortController();
  const timer = setTimeout(() => giveUp.abort(), patienceMs);
  try {
    const response = await fetch(url, {
      method, signal: giveUp.signal, body: JSON.stringify(body), headers: body && {"Content-Type": "application/json"},
    });
    const answer = await response.json();
    if (!response.ok) {
      throw new Refusal(answer);
    }
    return answer;
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal({error: "The rig does not answer.", code: "unreachable"});
  } finally {
    clearTimeout(timer);
  }
}

/** @param {string} id */
export const sessionLink = id => `#/session/${encodeURIComponent(id)}`;

/**
 * Starts a session and shows it.
 * @param {object} wishes
 */
export async function startSession(wishes) {
  location.hash = sessionLink((await request(address("sessions"), wishes)).id);
}
