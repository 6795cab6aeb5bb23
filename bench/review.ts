// Each command of an access review beside `plan`: 10,000 people, eight to a manager, of whom one in twenty is removed.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CLI, git, newFolder, runNode, sideBySide, sizeOf } from "./measure.ts";
import { report } from "./tables.ts";
import { writeState, writeUserFiles } from "./user-files.ts";

const SIZE = sizeOf(10_000);

function writeHistory(folder: string): void {
  const lines = Array.from({ length: SIZE }, (_, index) => {
    const created = { action: "create", fields: [{ field: "isActive", new: true }], pullRequest: 1, run: "a" };
    return `${JSON.stringify({ time: "2026-01-05T09:00:00Z", userName: `person${index}@example.com`, ...created })}\n`;
  });
  writeFileSync(join(folder, "totango.state.history.jsonl"), lines.join(""));
}

/** Answers every sheet where it lies, and takes the pages away. */
function answerSheets(folder: string): void {
  const decide = (_: string, start: string, index: string) => `${start}${Number(index) % 20 === 7 ? "remove" : "keep"}`;
  for (const file of readdirSync(folder).map((name) => join(folder, name))) {
    if (file.endsWith(".html")) rmSync(file);
    else writeFileSync(file, readFileSync(file, "utf8").replace(/^(person(\d+)@[^,]+,[^,]+,)/gm, decide));
  }
}

export async function benchReview(): Promise<void> {
  const folder = newFolder();
  writeUserFiles(folder, { size: SIZE });
  writeState(folder, { size: SIZE });
  writeHistory(folder);
  git(folder, "init");
  git(folder, "add", "--all");
  git(folder, "commit", "--quiet", "--message=Start");

  const run = (line: string) => runNode([CLI, ...line.split(" ")], folder);
  const { plan, ...commands } = await sideBySide(
    {
      plan() {
        git(folder, "reset", "--hard");
        git(folder, "clean", "--force", "-d", "-x", "--quiet");
        return run("plan");
      },
      "review start": () => run("review start q1 --fallback it@example.com --out sheets"),
      "review record"() {
        answerSheets(join(folder, "sheets"));
        return run("review record q1 sheets");
      },
      "review status": () => run("review status q1"),
      "review close": () => run("review close q1"),
    },
    3,
  );
  const samples = Object.values(commands);
  report("Slowest command / plan", Math.max(...samples.map(({ seconds }) => seconds)) / plan.seconds, { atMost: 5 });
  report("Highest peak, in MiB", Math.max(...samples.map(({ mebibytes }) => mebibytes)), { atMost: 500 });
}
