// npm run bench [-- plan apply calls rate]. RUNS sets how many runs each median is of.
import { cpus } from "node:os";
import { benchApply, benchCalls, benchRate } from "./apply.ts";
import { RUNS } from "./measure.ts";
import { benchPlan } from "./plan.ts";

const PARTS = { plan: benchPlan, apply: benchApply, calls: benchCalls, rate: benchRate };
const wanted = process.argv.slice(2);

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}, medians of ${RUNS} runs`);
for (const [name, part] of Object.entries(PARTS)) {
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  console.log(`\n${name}`);
  await part();
}
