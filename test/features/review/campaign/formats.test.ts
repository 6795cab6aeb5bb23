// Reviews as release 0.3.0 stored them. Bo removed Ana, Lea (on leave) and Zed, then kept Zed. That was applied. Then
// Bo removed Kim. In the killed sample, recording Kim's sheet died after it had written Mei's file.
import { cpSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT } from "../../../support/process.ts";
import { email, world } from "../../../support/world.ts";
import { evidenceIn, withReview } from "./support.ts";

async function resume(sample) {
  const w = withReview(await world());
  cpSync(`${ROOT}/test/formats/${sample}`, w.dir, { recursive: true });
  for (const account of JSON.parse(w.read("tenant.json"))) w.sandbox.accounts.set(account.userName, account);
  const { tenant } = w.state();
  for (const file of ["totango.yaml", "totango.state.json", "reviews/q1/review.json"])
    w.write(file, w.read(file).replace(tenant, w.sandbox.url));
  return w;
}

test("a review of format 1 opens whole, and its old files do not count again", async () => {
  const w = await resume("review-1");
  const before = w.stored();
  expect(await w.json("review status q1")).toMatchObject({ unrecordedSheets: [], missing: 3 });
  expect((await w.run("review record q1 answers")).stderr).toContain("`remove` for zed@example.com does not count");
  expect(await w.planned()).toEqual(["deactivate kim"]);

  await w.apply();
  expect(await w.json("review close q1")).toMatchObject({ keep: 1, remove: 3, openRemovals: 0 });
  expect(w.stored()).toMatchObject({ ...before, formatVersion: 2, closed: expect.any(Object) });
  expect(evidenceIn(w, "removals", "ana")).toContain("Disabled 2025-01-07");
});

test("keep does not undo a removal of format 1, since nothing says who else has offboarded them", async () => {
  const w = await resume("review-1");
  w.write("back.csv", "Email,Decision\nkim@example.com,keep");
  expect((await w.run("review record q1 back.csv")).stderr).toMatch(/users\/kim.yaml.*still ends their access/s);
  expect((await w.json("review status q1")).lockedOut).toEqual([email("kim")]);
});

test("recording the same folder finishes a run that was killed", async () => {
  const w = await resume("review-1-killed");
  expect((await w.run("review record q1 answers")).code).toBe(0);
  expect(await w.decisions()).toEqual({
    ana: "remove",
    kim: "remove",
    lea: "remove",
    mei: "remove",
    noa: "keep",
    zed: "keep",
  });
  expect(await w.planned()).toEqual(["deactivate kim", "deactivate mei"]);
});
