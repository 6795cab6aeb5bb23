import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

export function digest(text: string): string {
  // Loaded on first use: most plans need no digest.
  const { hash }: typeof import("node:crypto") = require("node:crypto");
  return hash("sha256", text);
}
