// Each schema as a ready-made validator, which spares every run ajv's compile time.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";

/**
 * Stands in for RegExp in a validator, as source text, so it can use nothing outside itself.
 * A class such as \p{L} takes milliseconds to compile. For ASCII text, its ASCII members give the same answer.
 */
export function thriftyPattern(pattern: string, flags: string): { test(text: string): boolean; toString(): string } {
  const forAscii = pattern
    .replaceAll("[\\p{L}\\p{M}\\p{N}", "[0-9A-Za-z")
    .replaceAll("(?!.*\\p{Default_Ignorable_Code_Point})", "");
  let [quick, full]: (RegExp | undefined)[] = [];
  return {
    // Ajv tells patterns apart by this.
    toString: () => pattern,
    test(text) {
      if (/^[ -~]*$/.test(text)) {
        quick ??= new RegExp(forAscii, flags);
        return quick.test(text);
      }
      full ??= new RegExp(pattern, flags);
      return full.test(text);
    },
  };
}

export function writeValidators(folder: string): void {
  const schemaIn = (file: string) => JSON.parse(readFileSync(`schemas/${file}`, "utf8"));
  const regExp = Object.assign(thriftyPattern.bind(undefined), { code: thriftyPattern.name });
  for (const file of readdirSync("schemas")) {
    const ajv = new Ajv({ allErrors: true, verbose: true, allowUnionTypes: true, code: { source: true, regExp } });
    ajv.addKeyword("patternErrorMessage");
    if (file === "plan.schema.json") ajv.addSchema(schemaIn("state.schema.json"));
    const code = standalone.default(ajv, ajv.compile(schemaIn(file)));
    writeFileSync(`${folder}/${file.replace(".schema.json", ".cjs")}`, `${code}\n${thriftyPattern}\n`);
  }
}
