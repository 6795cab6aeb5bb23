import { BASELINE, CLI, newFolder, releasedCli, report, runNode, sideBySide } from "./measure.ts";
import { openTofuPlan } from "./opentofu.ts";
import { type Shape, writePerson, writeState, writeUserFiles } from "./user-files.ts";

function oneChanged(shape: Shape): string {
  const folder = newFolder();
  writeUserFiles(folder, shape);
  writeState(folder, shape);
  writePerson(folder, 5, shape, "Director");
  return folder;
}

function plan(folder: string, cli = CLI) {
  return () => runNode([cli, "plan", "--detailed-exitcode"], folder, 2);
}

async function againstBaseline(size: number, rounds: number): Promise<void> {
  const folder = oneChanged({ size });
  console.log(`  ${size} people`);
  const times = await sideBySide({ baseline: plan(folder, releasedCli()), now: plan(folder) }, rounds);
  report(`time / ${BASELINE}`, times.now.seconds / times.baseline.seconds, { atMost: 1.1 });
  report(`memory / ${BASELINE}`, times.now.mebibytes / times.baseline.mebibytes, { atMost: 1.1 });
}

async function againstOpenTofu(size: number): Promise<void> {
  const openTofu = await openTofuPlan({ size });
  if (!openTofu) return console.log("  OpenTofu was left out: there is no `tofu` on the PATH.");
  console.log(`  ${size} people`);
  const times = await sideBySide({ OpenTofu: openTofu, plan: plan(oneChanged({ size })) }, 3);
  report("OpenTofu / plan", times.OpenTofu.seconds / times.plan.seconds);
}

async function benchLarge(): Promise<void> {
  const size = 100_000;
  const newChain = newFolder();
  writeUserFiles(newChain, { size, isChain: true });
  const times = await sideBySide(
    {
      // Timed again here, since a shared machine's speed drifts from one minute to the next.
      "plan, 10,000": plan(oneChanged({ size: 10_000 })),
      "plan, 10,000 in unusual YAML": plan(oneChanged({ size: 10_000, isUnusual: true })),
      "plan, 100,000": plan(oneChanged({ size })),
      "plan, 100,000 in one chain": plan(oneChanged({ size, isChain: true })),
      "plan, 100,000 in one chain, all new": plan(newChain),
    },
    3,
  );
  for (const name of ["plan, 100,000", "plan, 100,000 in one chain"] as const) {
    report(`${name} / plan, 10,000`, times[name].seconds / times["plan, 10,000"].seconds, { atMost: 12 });
    report(`${name} (MiB)`, times[name].mebibytes, { atMost: 1024 });
  }
}

export async function benchPlan(): Promise<void> {
  await againstBaseline(300, 41);
  await againstBaseline(10_000, 21);
  await againstOpenTofu(300);
  await againstOpenTofu(1000);
  await benchLarge();
}
