// Asking the page's own server.

import { bearer, takeToken } from "../assets/token.js";

const TIMEOUT_MS = 15_000;

export const token = takeToken(sessionStorage);

export class Refusal extends Error {
  constructor(status, detail) {
    super(Array.isArray(detail) ? detail.map(({ msg }) => msg).join(". ") : detail);
    this.status = status;
  }
}

/** The entries of an object that have a value, as a query. */
export const query = (values) => new URLSearchParams(Object.entries(values).filter(([, v]) => v));

/** The answer, or null if there is no such thing. */
export async function get(path, parameters) {
  const options = { headers: bearer(token), signal: AbortSignal.timeout(TIMEOUT_MS) };
  const response = await fetch(`api/${path}?${query(parameters)}`, options);
  if (response.status === 404) return null;
  if (!response.ok) throw new Refusal(response.status, (await response.json()).detail);
  return response.json();
}
