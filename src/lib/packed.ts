// Node parses all of a file before it runs any, and a command uses little of the bundle. So the bundle keeps each part
// as the comments in an empty function. Node skips those at a glance, and still gives their text when asked.
import { compileFunction } from "node:vm";

/** Undefined when the program runs from its sources, as it does in tests. */
declare const PACKED: Record<string, () => void> | undefined;

export const isBundled = typeof PACKED === "object";

/** The source of `PACKED`. A text must have no line ends but \n. */
export function pack(parts: Map<string, string>): string {
  const entries = [...parts].map(
    ([name, text]) => `${JSON.stringify(name)}() {\n//${text.replaceAll("\n", "\n//")}\n},\n`,
  );
  return `const PACKED = {\n${entries.join("")}};`;
}

export const packedNames = () => Object.keys(PACKED ?? {});

export function unpack(name: string): string {
  const source = PACKED?.[name]?.toString();
  if (!source) throw new Error(`the build did not pack the ${name}`);
  return source.slice(source.indexOf("\n"), -1).replaceAll("\n//", "\n");
}

const modules = new Map<string, { exports: unknown }>();

/** The bundle's `require`: for a part of the program, a library, or one of Node's own modules. */
export function requirePacked(name: string): unknown {
  if (!PACKED?.[`module ${name}`]) return require(name);
  let module = modules.get(name);
  if (!module) {
    module = { exports: {} };
    modules.set(name, module);
    const scope = { module, exports: module.exports, require: requirePacked, __filename, PACKED };
    compileFunction(unpack(`module ${name}`), Object.keys(scope), { filename: name })(...Object.values(scope));
  }
  return module.exports;
}
