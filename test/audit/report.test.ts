import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { applied } from "../support/world.ts";

test("the CSV report opens in Excel, and no cell is a formula", async () => {
  const w = await applied({ users: { "=ana": { displayName: '+Núñez, "A"', teams: ["-x", "@y"] } } });
  const { stdout } = await w.run("report --format csv");
  expect(stdout).toMatch(/^\ufeffEmail,Name,.*\r\n/);
  expect(parse(stdout, { bom: true })[1].slice(0, 6)).toEqual([
    "'=ana@example.com",
    `'+Núñez, "A"`,
    "active",
    "spark",
    "no",
    "'-x; '@y",
  ]);
  expect((await w.run("report --format markdown")).stdout).toContain("Licence seats in use: spark 1.");
});
