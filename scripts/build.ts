// Builds dist/: the TypeScript, then each schema as a ready-made validator, which spares every run ajv's compile time.
import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";

rmSync("dist", { recursive: true, force: true });
if (spawnSync(process.execPath, ["node_modules/typescript/bin/tsc"], { stdio: "inherit" }).status !== 0)
  process.exit(1);
chmodSync("dist/cli.js", 0o755);

mkdirSync("dist/validators");
const schemaIn = (file: string) => JSON.parse(readFileSync(`schemas/${file}`, "utf8"));
for (const file of readdirSync("schemas")) {
  const ajv = new Ajv({ allErrors: true, verbose: true, allowUnionTypes: true, code: { source: true } });
  ajv.addKeyword("patternErrorMessage");
  if (file === "plan.schema.json") ajv.addSchema(schemaIn("state.schema.json"));
  const validate = ajv.compile(schemaIn(file));
  writeFileSync(`dist/validators/${file.replace(".schema.json", ".cjs")}`, standalone.default(ajv, validate));
}
