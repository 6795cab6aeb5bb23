// One spelling for each value, shared by files and live reads, so that equal things compare equal.

export function cleanText(text: string): string {
  if (/^[!-~]([ -~]*[!-~])?$/.test(text)) return text;
  // trim() would also drop U+FEFF, an invisible character that must be reported in an address.
  const trimmed = text.trim();
  if (trimmed.length === text.length) return text.normalize("NFC");
  const edges = text.replace(trimmed, "");
  return (edges.includes("\ufeff") ? text : trimmed).normalize("NFC");
}

export function cleanEmail(text: string): string {
  return cleanText(text.toLowerCase());
}

export function cleanList(items: readonly string[]): string[] {
  const list = items.filter(Boolean);
  // Most lists are in order already, and a Set and a sort cost many times this check.
  return list.every((item, index) => index === 0 || (list[index - 1] as string) < item)
    ? list
    : [...new Set(list)].sort();
}

/** Orders by code unit, never by locale, so that every machine prints the same bytes. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

export function byUserName(a: { userName: string }, b: { userName: string }): number {
  return compareText(a.userName, b.userName);
}

export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${amount} ${amount === 1 ? singular : plural}`;
}

export function people(amount: number): string {
  return count(amount, "person", "people");
}

export function listOf(items: string[]): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}

/** Only a plain word gets the capital, so that an address stays as it is. */
export function capitalize(text: string): string {
  return text.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
}

export function sentence(text: string): string {
  return /[.?!]$/.test(text) ? text : `${text}.`;
}

export function clip(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length).replace(/[\ud800-\udbff]$/, "")}…`;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Undefined for text that is not JSON. */
export function tryJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\ufeff/, ""));
  } catch {
    return undefined;
  }
}

export function digest(text: string, algorithm: "sha1" | "sha256" = "sha256"): string {
  // Loaded on first use: most plans need no digest.
  return process.getBuiltinModule("node:crypto").hash(algorithm, text);
}
