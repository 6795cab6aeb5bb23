// The data files that src/lib/bundle.ts reads, each under its path in the project.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import { build } from "esbuild";
import { listFiles } from "../src/lib/files.ts";

const COPIED = ["action.yml", "schemas", "templates", ".github/CODEOWNERS.example", ".github/pull_request_template.md"];

function filesIn(folder: string, pattern: RegExp): string[] {
  return listFiles(folder)
    .filter((path) => pattern.test(path))
    .map((path) => `${folder}/${path}`);
}

/** A link to what does not ship becomes its text, and a picture is left out: the copy holds only text. */
function withShippedLinks(page: string, shipped: string[]): string {
  const isShipped = (target: string) => {
    const path = posix.join(page, "..", target);
    return target === "" || target.includes(":") || shipped.some((each) => `${path}/`.startsWith(`${each}/`));
  };
  return readFileSync(page, "utf8")
    .replace(/^ *!\[.*\]\(.*\)\n+/gm, "")
    .replace(/\[([^\]]+)\]\(([^)#]*)[^)]*\)/g, (link, text, target) => (isShipped(target) ? link : text));
}

/** For colleagues who have only the repository of people. */
function writePages(folder: string): void {
  const pages = ["CHANGELOG.md", ...filesIn("docs", /^(?!internals\/).*\.md$|security\.md$/)];
  for (const page of pages) {
    mkdirSync(posix.join(folder, page, ".."), { recursive: true });
    writeFileSync(`${folder}/${page}`, withShippedLinks(page, [...pages, "schemas"]));
  }
}

export async function writeAssets(folder: string): Promise<void> {
  const copied = [...COPIED, ...filesIn(".github/workflows", /^totango-/), ...filesIn("src", /\.css$/)];
  for (const path of copied) cpSync(path, `${folder}/${path}`, { recursive: true });
  writePages(folder);

  // A page's script, x.browser.ts, becomes x.browser.js.
  const entryPoints = filesIn("src", /\.browser\.ts$/);
  await build({ entryPoints, outbase: ".", outdir: folder, bundle: true, target: "es2020", logLevel: "warning" });
}
