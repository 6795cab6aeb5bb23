import { expect, test } from "vitest";
import { ROOT } from "../support/process.ts";
import { generated, INIT_FLAGS, plantInjection, runTool, workflowsIn } from "./tools.ts";

/** Nothing is ignored. The other linters that it would call are off, so that every machine gets the same answer. */
async function findingsIn(dir) {
  const { code, all } = await runTool(
    "actionlint",
    ["-oneline", "-shellcheck=", "-pyflakes=", ...workflowsIn(dir)],
    dir,
  );
  return { code, findings: all.split("\n").filter(Boolean) };
}

test("the project's own workflows pass", async () => {
  expect(await findingsIn(ROOT)).toEqual({ code: 0, findings: [] });
});

test.each(INIT_FLAGS)("the workflows of init %s pass", async (flags) => {
  expect(await findingsIn((await generated(flags)).dir)).toEqual({ code: 0, findings: [] });
});

test("a workflow that runs untrusted text does not", async () => {
  const folder = await generated("--timezone Europe/Paris");
  plantInjection(folder);
  expect(await findingsIn(folder.dir)).toEqual({ code: 1, findings: [expect.stringContaining("untrusted")] });
});
