// Each schema as a ready-made validator, which spares every run ajv's compile time.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";

const readSchema = (file: string) => JSON.parse(readFileSync(`schemas/${file}`, "utf8"));

export function writeValidators(folder: string): void {
  mkdirSync(folder, { recursive: true });
  for (const file of readdirSync("schemas")) {
    const ajv = new Ajv({ allErrors: true, verbose: true, allowUnionTypes: true, code: { source: true, lines: true } });
    ajv.addKeyword("patternErrorMessage");
    if (file === "plan.schema.json") ajv.addSchema(readSchema("state.schema.json"));
    const code = standalone.default(ajv, ajv.compile(readSchema(file)));
    writeFileSync(`${folder}/${file.replace(".schema.json", ".cjs")}`, code);
  }
}
