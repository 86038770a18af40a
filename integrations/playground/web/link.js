// A link keeps what it shares after the #, which a browser sends to no server.

export function encodeLink(task, input) {
  const bytes = new TextEncoder().encode(JSON.stringify({ task, input }));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return new URL("#" + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""), location).href;
}

const isText = (value) => typeof value === "string";
const listOf = (isItem) => (value) => Array.isArray(value) && value.length <= 1000 && value.every(isItem);
const fields = {
  mode: (mode) => ["kleenex", "replace", "redact"].includes(mode),
  pairs: listOf((pair) => isText(pair?.pattern) && isText(pair.template)),
  literal: (literal) => typeof literal === "boolean",
  registers: listOf(isText),
  skip: listOf(isText),
  allow: listOf(isText),
};

// decodeLink returns null for a link that is cut short or is not ours.
export function decodeLink(hash) {
  try {
    const bytes = Uint8Array.from(atob(hash.slice(1).replaceAll("-", "+").replaceAll("_", "/")), (char) => char.charCodeAt(0));
    const { task, input = "" } = JSON.parse(new TextDecoder().decode(bytes));
    const valid = Object.entries(task).every(([name, value]) => (Object.hasOwn(fields, name) ? fields[name] : isText)(value));
    return valid && task.mode && isText(input) ? { task, input } : null;
  } catch {
    return null;
  }
}
