// The server's routes are private to this page.

const PATIENCE_MS = 8000;

export class Refusal extends Error {}

async function request(path, options) {
  const response = await fetch(path, { signal: AbortSignal.timeout(PATIENCE_MS), ...options });
  if (!response.ok) throw new Refusal((await response.text()).trim());
  return response.json();
}

export const ask = (route, query) => request(`${route}?${new URLSearchParams(query)}`);

export function send(route, text) {
  const headers = { "Content-Type": "application/octet-stream" };
  return request(route, { method: "POST", headers, body: text });
}

// Base64 of float32, to so many rows of equal length.
export function unpack(text, rows) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const numbers = new Float32Array(bytes.buffer);
  const length = numbers.length / rows;
  return Array.from({ length: rows }, (_, row) => numbers.subarray(row * length, (row + 1) * length));
}
