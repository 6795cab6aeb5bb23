import { expect, test } from "vitest";
import { runner } from "../support/github.ts";
import { CLI, start } from "../support/process.ts";
import { applied, crowd, world } from "../support/world.ts";

const onUnix = test.skipIf(process.platform === "win32");

onUnix.each(["report --format csv", "plan --detailed-exitcode"])(
  "`%s > file` fails if the file is cut short",
  async (line) => {
    const w = await applied({ users: crowd(30) });
    w.remove("user000");
    for (const name of Object.keys(crowd(30)).slice(1)) w.user(name, { title: "Lead" });
    // A limit on the size of files acts like a disk that fills up in the middle of a write.
    const within = (blocks) =>
      start("sh", ["-c", `ulimit -f ${blocks}; exec node "$0" ${line} > out`, CLI], { cwd: w.dir, env: w.env });
    expect(await within(1)).toMatchObject({ code: 1, stderr: expect.stringContaining("the output is incomplete") });
    expect((await within(1000)).code).not.toBe(1);
    expect(w.read("out")).toContain("user029@example.com");
  },
);

test("a job fails if its summary cannot be written", async () => {
  const w = await world({ users: { ana: {} } });
  const { env } = runner({}, w.dir, "push", {}, { GITHUB_STEP_SUMMARY: w.dir, GITHUB_TOKEN: "" });
  expect(await w.spawn("github plan", env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("GITHUB_STEP_SUMMARY could not be written"),
  });
});
