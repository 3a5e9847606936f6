// Every request. Addresses are relative, so the page works under any path of a proxy.

/** "no-password", "guest" or "signed-in", as of the last answer. */
export let standing = "guest";

export class Refusal extends Error {
  /** @param {string} code @param {string} message */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** @param {unknown} error @param {string} code */
export function isRefusal(error, code) {
  return error instanceof Refusal && error.code === code;
}

/** Leaves out the parameters that are empty. @param {string} path @param {Record<string, string>} parameters */
export function address(path, parameters) {
  const query = String(new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)));
  return query ? `${path}?${query}` : path;
}

/** @param {{site: string, name: string}} room @param {string} leaf @param {Record<string, string>} parameters */
export function roomAddress({ site, name }, leaf = "", parameters = {}) {
  return address(`api/devices/${encodeURIComponent(name)}${leaf}`, { site, ...parameters });
}

/**
 * Gives the answer's JSON, or throws a Refusal.
 * @param {string} url
 * @param {{method?: string, body?: object, seconds?: number}} options
 */
export async function ask(url, { method = "GET", body, seconds = 6 } = {}) {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), 1000 * seconds);
  try {
    const headers = { "X-Requested-With": "pego2mqtt" };
    const response = await fetch(url, { method, headers, body: JSON.stringify(body), signal: patience.signal });
    standing = response.headers.get("Pego-Standing") ?? standing;
    if (response.status === 413) throw new Refusal("too_large", "");
    const json = await response.json();
    if (response.ok) return json;
    const { error, message } = [json].flat().find((result) => !result.ok);
    throw new Refusal(error, message);
  } catch (error) {
    // A command that got no answer may still have been carried out.
    const isCommand = method === "POST" && url !== "session";
    throw error instanceof Refusal ? error : new Refusal(isCommand ? "unconfirmed" : "no_answer", "");
  } finally {
    clearTimeout(timer);
  }
}
