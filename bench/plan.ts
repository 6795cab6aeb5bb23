import { CLI, newFolder, report, runNode, sibling, sideBySide } from "./measure.ts";
import { type Shape, writePerson, writeRoster, writeState } from "./roster.ts";

function oneChanged(shape: Shape): string {
  const folder = newFolder();
  writeRoster(folder, shape);
  writeState(folder, shape);
  writePerson(folder, 5, shape, "Director");
  return folder;
}

const plan = (folder: string) => () => runNode([CLI, "plan", "--detailed-exitcode"], folder, 2);
const bare = (folder: string, mode: string) => () => runNode([sibling("bare-read"), mode], folder);

export async function benchPlan(): Promise<void> {
  const [small, medium, unusual] = [
    oneChanged({ size: 10 }),
    oneChanged({ size: 10_000 }),
    oneChanged({ size: 10_000, isUnusual: true }),
  ];
  const newChain = newFolder();
  writeRoster(newChain, { size: 100_000, isChain: true });
  const times = await sideBySide({
    "node -e 0": () => runNode(["-e", "0"], small),
    "plan, 10": plan(small),
    "read, 10,000": bare(medium, "read"),
    "read and parse, 10,000": bare(medium, "parse"),
    "plan, 10,000": plan(medium),
    "read and parse, 10,000 in unusual YAML": bare(unusual, "parse"),
    "plan, 10,000 in unusual YAML": plan(unusual),
    "plan, 100,000": plan(oneChanged({ size: 100_000 })),
    "plan, 100,000 in one chain": plan(oneChanged({ size: 100_000, isChain: true })),
    "plan, 100,000 in one chain, all new": plan(newChain),
  });
  type Name = keyof typeof times;
  const ratio = (a: Name, b: Name, atMost?: number) =>
    report(
      `${a} / ${b.replace(/, 10,000.*/, "")}`,
      times[a].seconds / times[b].seconds,
      atMost ? { atMost } : undefined,
    );
  report("plan, 10, minus node -e 0 (s)", times["plan, 10"].seconds - times["node -e 0"].seconds, { atMost: 0.25 });
  ratio("plan, 10,000", "read and parse, 10,000", 1.3);
  ratio("plan, 10,000", "read, 10,000");
  ratio("read and parse, 10,000", "read, 10,000");
  ratio("plan, 10,000 in unusual YAML", "read and parse, 10,000 in unusual YAML");
  for (const name of ["plan, 100,000", "plan, 100,000 in one chain"] as const) {
    report(`${name} / plan, 10,000`, times[name].seconds / times["plan, 10,000"].seconds, { atMost: 12 });
    report(`${name} (MiB)`, times[name].mebibytes, { atMost: 1024 });
  }
}
