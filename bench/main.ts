// npm run bench [-- PART ...]. RUNS sets how many runs each median is of.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpus } from "node:os";
import { text } from "node:stream/consumers";
import { benchAction } from "./action.ts";
import { benchApply, benchCalls, benchRate } from "./apply.ts";
import { benchImport } from "./import.ts";
import { benchMerges } from "./merges.ts";
import { benchPlan } from "./plan.ts";
import { benchReview } from "./review.ts";

const PARTS: Record<string, () => Promise<void>> = {
  action: benchAction,
  plan: benchPlan,
  apply: benchApply,
  calls: benchCalls,
  import: benchImport,
  merges: benchMerges,
  rate: benchRate,
  review: benchReview,
  "report-page": async () => (await import("./review-page.ts")).benchReportPage(),
};

async function runParts(names: string[]): Promise<void> {
  for (const name of names) {
    const part = PARTS[name];
    if (!part) throw new Error(`There is no part named ${name}. Choose from: ${Object.keys(PARTS).join(", ")}.`);
    console.log(`\n${name}`);
    await part();
  }
}

/** The rate takes two minutes of waiting, so it has a process of its own beside the rest. */
async function runUsualParts(): Promise<void> {
  const rate = spawn(process.execPath, [import.meta.filename, "rate"], { stdio: ["ignore", "pipe", "inherit"] });
  const ended = Promise.all([text(rate.stdout), once(rate, "close")]);
  await runParts(["action", "plan", "apply", "calls", "import", "merges", "review"]);
  const [printed, [code]] = await ended;
  console.log(printed.slice(printed.indexOf("\n") + 1).trimEnd());
  process.exitCode ||= code;
}

const wanted = process.argv.slice(2);
console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
await (wanted.length > 0 ? runParts(wanted) : runUsualParts());
