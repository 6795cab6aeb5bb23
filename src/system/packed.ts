// What the build packs into the bundle besides the program: data files, and the code of libraries.
// Each is a comment in a function of its own, which Node skips at a glance, and whose text it keeps.
import { compileFunction } from "node:vm";

/** Undefined when the program runs from its sources, as it does in tests. */
declare const PACKED: Record<string, () => void> | undefined;

export const isBundled = typeof PACKED === "object";

/** The source of `PACKED`. As JSON, with the two line ends that JSON allows escaped, a text fits one comment. */
export function pack(texts: Map<string, string>): string {
  const comment = (text: string) =>
    JSON.stringify(text).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");
  const entries = [...texts].map(([name, text]) => `  ${JSON.stringify(name)}() { //${comment(text)}\n  },\n`);
  return `const PACKED = {\n${entries.join("")}};`;
}

export const packedNames = () => Object.keys(PACKED ?? {});

export function unpack(name: string): string {
  const source = PACKED?.[name]?.toString();
  if (!source) throw new Error(`the build did not pack the ${name}`);
  return JSON.parse(source.slice(source.indexOf("{ //") + 4, -1));
}

export function loadPackedLibrary(name: string): unknown {
  const library = { exports: {} };
  const run = compileFunction(unpack(`library ${name}`), ["module", "exports", "require"], { filename: name });
  run(library, library.exports, require);
  return library.exports;
}
