import { BASELINE, baselineCli, CLI, newFolder, runNode, sideBySide, sizeOf } from "./measure.ts";
import { compareWithOpenTofu } from "./opentofu.ts";
import { report } from "./tables.ts";
import { writeBaselineState, writePerson, writeState, writeUserFiles } from "./user-files.ts";

function oneChanged(size: number, withState = writeState): string {
  const shape = { size: sizeOf(size) };
  const folder = newFolder();
  writeUserFiles(folder, shape);
  withState(folder, shape);
  writePerson(folder, 5, shape, "Director");
  return folder;
}

function allNewInOneChain(size: number): string {
  const folder = newFolder();
  writeUserFiles(folder, { size: sizeOf(size), isChain: true });
  return folder;
}

function plan(folder: string, cli = CLI) {
  return () => runNode([cli, "plan", "--detailed-exitcode"], folder, 2);
}

const baselinePlan = (size: number) => plan(oneChanged(size, writeBaselineState), baselineCli());

export async function benchPlan(): Promise<void> {
  // Timed before the large folders are written, since that keeps the disk busy for a while.
  const small = oneChanged(300);
  const ofSmall = await sideBySide({ "300 people, baseline": baselinePlan(300), "300 people": plan(small) }, 15);
  const medium = oneChanged(10_000);
  const ofMedium = await sideBySide(
    {
      "10,000 people, baseline": baselinePlan(10_000),
      "10,000 people": plan(medium),
      "10,000, worst case": plan(allNewInOneChain(10_000)),
    },
    5,
    { "10,000, worst case": 3 },
  );
  const large = oneChanged(100_000);
  const worst = allNewInOneChain(100_000);
  const ofLarge = await sideBySide({ "100,000 people": plan(large), "100,000, worst case": plan(worst) }, 1);

  const times = { ...ofSmall, ...ofMedium, ...ofLarge };
  const ratio = (a: keyof typeof times, b: keyof typeof times) => times[a].seconds / times[b].seconds;
  report(`300 people / ${BASELINE}`, ratio("300 people", "300 people, baseline"), { atMost: 2.5 });
  report(`10,000 people / ${BASELINE}`, ratio("10,000 people", "10,000 people, baseline"), { atMost: 5 });
  report("100,000 / 10,000 people", ratio("100,000 people", "10,000 people"), { atMost: 12 });
  report("100,000 / 10,000, worst case", ratio("100,000, worst case", "10,000, worst case"), { atMost: 12 });
  const peaks = Object.values(times).map(({ mebibytes }) => mebibytes);
  report("Highest peak, in GiB", Math.max(...peaks) / 1024, { atMost: 1 });

  await compareWithOpenTofu(small, { size: sizeOf(300) }, times["300 people"].seconds);
  await compareWithOpenTofu(medium, { size: sizeOf(10_000) }, times["10,000 people"].seconds);
  await compareWithOpenTofu(large, { size: sizeOf(100_000) }, times["100,000 people"].seconds);
}
