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
for (const file of readdirSync("schemas")) {
  const ajv = new Ajv({ allErrors: true, verbose: true, allowUnionTypes: true, code: { source: true } });
  ajv.addKeyword("patternErrorMessage");
  const validate = ajv.compile(JSON.parse(readFileSync(`schemas/${file}`, "utf8")));
  writeFileSync(`dist/validators/${file.replace(".schema.json", ".cjs")}`, standalone.default(ajv, validate));
}
