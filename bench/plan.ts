import { CLI, newFolder, report, runNode, sibling, sideBySide } from "./measure.ts";
import { type Shape, writePerson, writeState, writeUserFiles } from "./user-files.ts";

function oneChanged(shape: Shape): string {
  const folder = newFolder();
  writeUserFiles(folder, shape);
  writeState(folder, shape);
  writePerson(folder, 5, shape, "Director");
  return folder;
}

const plan = (folder: string) => () => runNode([CLI, "plan", "--detailed-exitcode"], folder, 2);
const bare = (folder: string, mode: string) => () => runNode([sibling("bare-read"), mode], folder);

async function benchSmall(): Promise<void> {
  const [tiny, small] = [oneChanged({ size: 10 }), oneChanged({ size: 300 })];
  const times = await sideBySide(
    {
      "node -e 0": () => runNode(["-e", "0"], tiny),
      "plan, 10": plan(tiny),
      "read, 300": bare(small, "read"),
      "plan, 300": plan(small),
    },
    21,
  );
  report("plan, 10, minus node -e 0 (s)", times["plan, 10"].seconds - times["node -e 0"].seconds, { atMost: 0.25 });
  report("plan, 300 / read", times["plan, 300"].seconds / times["read, 300"].seconds, { atMost: 2 });
}

async function benchMedium(): Promise<void> {
  const [usual, unusual] = [oneChanged({ size: 10_000 }), oneChanged({ size: 10_000, isUnusual: true })];
  const quick = await sideBySide({ "read, 10,000": bare(usual, "read"), "plan, 10,000": plan(usual) }, 9);
  const slow = await sideBySide(
    {
      "read and parse, 10,000": bare(usual, "parse"),
      "read and parse, 10,000 in unusual YAML": bare(unusual, "parse"),
      "plan, 10,000 in unusual YAML": plan(unusual),
    },
    3,
  );
  const { seconds } = quick["plan, 10,000"];
  report("plan, 10,000 / read", seconds / quick["read, 10,000"].seconds, { atMost: 3 });
  report("plan, 10,000 / read and parse", seconds / slow["read and parse, 10,000"].seconds, { atMost: 1.3 });
  report(
    "the same in unusual YAML",
    slow["plan, 10,000 in unusual YAML"].seconds / slow["read and parse, 10,000 in unusual YAML"].seconds,
  );
}

async function benchLarge(): Promise<void> {
  const [size, newChain] = [100_000, newFolder()];
  writeUserFiles(newChain, { size, isChain: true });
  const times = await sideBySide(
    {
      // Timed again here, since a shared machine's speed drifts from one minute to the next.
      "plan, 10,000": plan(oneChanged({ size: 10_000 })),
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
  await benchSmall();
  await benchMedium();
  await benchLarge();
}
