// Several files from one reviewer, in any order.
import { expect, test } from "vitest";
import { started } from "./support.ts";

const [MONDAY, TUESDAY, FRIDAY] = ["04", "05", "08"].map((day) => `2021-01-${day}T09:00:00.000Z`);

test("a folder that is recorded again does not bring back the answers of its first file", async () => {
  const w = await started();
  w.save("answers/bo.csv", w.answered("bo", { ana: "remove", zed: "keep" }));
  await w.run("review record q1 answers");
  await w.record("bo", { ana: "keep", zed: "remove" });
  w.save("answers/copy.txt", w.answered("bo", { ana: "remove", zed: "keep" }).reverse(), { delimiter: ";" });
  const { code, stderr } = await w.run("review record q1 answers");
  expect(code).toBe(0);
  expect(stderr).toContain("`remove` for ana@example.com does not count, because this file was recorded before");
  expect(await w.planned()).toEqual(["deactivate zed"]);
});

test.each([[["new", "old"]], [["old", "new"]], [["."]], [["old", ".", "old"]]])(
  "of two saved files the later counts, when they are recorded as %j",
  async (runs) => {
    const w = await started();
    w.saved("answers/old", { ana: "remove", zed: "keep", kim: "keep" }, MONDAY);
    w.saved("answers/new", { ana: "keep", zed: "remove" }, TUESDAY);
    for (const path of runs) expect((await w.run(`review record q1 answers/${path}`)).code).toBe(0);
    expect(await w.decisions()).toEqual({ ana: "keep", zed: "remove", kim: "keep" });
    expect(await w.planned()).toEqual(["deactivate zed"]);
  },
);

test("a later file counts even if it changes nothing, or clears a choice", async () => {
  const w = await started();
  w.saved("1.csv", { ana: "keep" }, MONDAY);
  w.saved("2.csv", { ana: "remove", zed: "remove" }, TUESDAY);
  w.saved("3.csv", { ana: "keep" }, FRIDAY);
  for (const file of ["1.csv", "3.csv"]) await w.run(`review record q1 ${file}`);
  expect((await w.run("review record q1 2.csv")).stderr).toMatch(/zed@.*has saved a newer file.*no answer yet/s);
  expect(await w.planned()).toEqual([]);
});

test("where nothing shows which file is newer, the run asks", async () => {
  const w = await started();
  await w.record("bo", { ana: "keep" });
  w.save("answers/bo.csv", w.answered("bo", { ana: "remove" }));
  expect(await w.run("review record q1 answers")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/nothing shows which was saved later.*review record q1 answers\/bo.csv/s),
  });
  expect((await w.run("review record q1 answers/bo.csv back.csv")).code).toBe(1);
  expect(await w.planned()).toEqual([]);

  await w.run("review record q1 answers/bo.csv");
  expect(await w.planned()).toEqual(["deactivate ana"]);
  w.save("answers/bo.csv", w.answered("bo", { ana: "keep: she stays" }));
  await w.run("review record q1 answers");
  expect(await w.planned()).toEqual([]);
});
