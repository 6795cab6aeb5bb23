// npm run bench [-- PART ...] [--write | --smoke]. Prints Markdown tables, which --write also puts in the performance page.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { text } from "node:stream/consumers";
import { parseArgs } from "node:util";
import { MISSED_A_TARGET } from "./tables.ts";

const PAGE = "docs/internals/performance.md";

const PARTS: Record<string, () => Promise<void>> = {
  action: async () => (await import("./action.ts")).benchAction(),
  plan: async () => (await import("./plan.ts")).benchPlan(),
  apply: async () => (await import("./apply.ts")).benchApply(),
  calls: async () => (await import("./apply.ts")).benchCalls(),
  rate: async () => (await import("./apply.ts")).benchRate(),
  merges: async () => (await import("./merges.ts")).benchMerges(),
  import: async () => (await import("./import.ts")).benchImport(),
  review: async () => (await import("./review.ts")).benchReview(),
  "report-page": async () => (await import("./review-page.ts")).benchReportPage(),
};

/** The page has a pair of comments for each part. */
function writeToPage(name: string, figures: string): void {
  const between = new RegExp(`(?<=<!-- ${name} -->\n).*?(?=<!-- end -->)`, "s");
  const page = readFileSync(PAGE, "utf8");
  if (!between.test(page)) throw new Error(`${PAGE} has no place for ${name}.`);
  writeFileSync(
    PAGE,
    page.replace(between, () => `\n${figures}\n\n`),
  );
}

function show(name: string, figures: string, shouldWrite: boolean): void {
  console.log(`\n## ${name}\n\n${figures}`);
  if (shouldWrite) writeToPage(name, figures);
}

/** Each part has a process of its own, so that one's sandbox never waits while another writes its files. */
async function runPart(name: string, shouldWrite: boolean): Promise<void> {
  const part = spawn(process.execPath, [import.meta.filename, ...process.argv.slice(2), "--part", name], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [figures, [code]] = await Promise.all([text(part.stdout), once(part, "close")]);
  const isWhole = code === 0 || code === MISSED_A_TARGET;
  show(name, figures.trim(), shouldWrite && isWhole);
  console.error(`${name} ${isWhole ? "ended" : "FAILED"} at ${Math.round(process.uptime())} s.`);
  if (values.smoke ? !isWhole : code !== 0) process.exitCode = 1;
}

async function runParts(names: string[], shouldWrite: boolean): Promise<void> {
  const unknown = names.find((name) => !PARTS[name]);
  if (unknown) throw new Error(`There is no part named ${unknown}. Choose from: ${Object.keys(PARTS).join(", ")}.`);
  show("machine", `Node ${process.version}, on ${cpus().length} cores of ${cpus()[0]?.model}.`, shouldWrite);
  // The rate is two minutes of waiting, so it runs beside the rest.
  const rate = names.includes("rate") && runPart("rate", shouldWrite);
  for (const name of names) if (name !== "rate") await runPart(name, shouldWrite);
  await rate;
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { write: { type: "boolean", default: false }, smoke: { type: "boolean" }, part: { type: "string" } },
});
if (values.smoke && values.write) throw new Error("The figures of --smoke mean nothing, so they are not written.");
if (values.part) await PARTS[values.part]?.();
else await runParts(positionals.length > 0 ? positionals : Object.keys(PARTS), values.write);
