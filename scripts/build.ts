// Builds dist/. Its cli.js is the whole product in one file: the command, and the action that `init` copies.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { bundle } from "./bundle.ts";
import { writeValidators } from "./validators.ts";

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist/validators", { recursive: true });
writeValidators("dist/validators");

const { code, licences } = await bundle();
writeFileSync("dist/cli.js", code, { mode: 0o755 });
writeFileSync("dist/LICENSES.txt", licences);
// Node starts a CommonJS file sooner than a module.
writeFileSync("dist/package.json", `${JSON.stringify({ type: "commonjs" })}\n`);
