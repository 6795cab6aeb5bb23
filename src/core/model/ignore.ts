// Who is in `ignore`: by address, or by a pattern such as *@acme.example.
import type { Config } from "./config.ts";

export function isPattern(entry: string): boolean {
  return entry.includes("*");
}

/** Each `*` stands for any characters, or none. No regular expression, since a few stars can make one run for minutes. */
function matches(pattern: string, address: string): boolean {
  const [first = "", ...parts] = pattern.split("*");
  const last = parts.pop() ?? "";
  let position = first.length;
  for (const part of parts) {
    const found = address.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return address.startsWith(first) && address.slice(position).endsWith(last);
}

export function isIgnored({ ignore }: Pick<Config, "ignore">, address: string): boolean {
  return ignore.some((entry) => (isPattern(entry) ? matches(entry, address) : entry === address));
}
