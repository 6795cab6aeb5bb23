// The data files that src/lib/bundle.ts reads, each under its path in the project.
import { cpSync } from "node:fs";
import { build } from "esbuild";
import { listFiles } from "../src/lib/files.ts";

const COPIED = ["action.yml", "schemas", "templates", ".github/CODEOWNERS.example", ".github/pull_request_template.md"];

function filesIn(folder: string, pattern: RegExp): string[] {
  return listFiles(folder)
    .filter((path) => pattern.test(path))
    .map((path) => `${folder}/${path}`);
}

export async function writeAssets(folder: string): Promise<void> {
  const copied = [...COPIED, ...filesIn(".github/workflows", /^totango-/), ...filesIn("src", /\.css$/)];
  for (const path of copied) cpSync(path, `${folder}/${path}`, { recursive: true });

  // A page's script, x.browser.ts, becomes x.browser.js.
  const entryPoints = filesIn("src", /\.browser\.ts$/);
  await build({ entryPoints, outbase: ".", outdir: folder, bundle: true, target: "es2020", logLevel: "warning" });
}
