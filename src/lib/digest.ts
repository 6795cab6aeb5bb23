export function digest(text: string): string {
  // Loaded on first use: most plans need no digest.
  return process.getBuiltinModule("node:crypto").hash("sha256", text);
}
