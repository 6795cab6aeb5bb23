import { expect, test } from "vitest";
import { displayWidth, fitTable } from "../../../src/core/output/table.ts";

const rows = [
  ["Email", "Name", "Teams"],
  ["ana@example.com", "山田 太郎", "Customer Success Europe; Onboarding; Renewals"],
  ["bo@example.com", "", "\x1b[31mEMEA\x1b[0m"],
];

test("long cells are wrapped, and wide letters and colours keep the columns in line", () => {
  expect(fitTable(rows, 52)).toEqual([
    "Email            Name       Teams",
    "ana@example.com  山田 太郎  Customer Success Europe;",
    "                            Onboarding; Renewals",
    "bo@example.com              \x1b[31mEMEA\x1b[0m",
  ]);
  expect(fitTable(rows, Number.POSITIVE_INFINITY)).toHaveLength(3);
});

test("rows that cannot fit become paragraphs", () => {
  expect(fitTable(rows, 34).slice(0, 4)).toEqual([
    "ana@example.com",
    "  Name: 山田 太郎",
    "  Teams: Customer Success Europe;",
    "  Onboarding; Renewals",
  ]);
});

test("at any width every line fits, and no word is lost", () => {
  for (let width = 15; width < 90; width++) {
    const lines = fitTable(rows, width);
    expect(Math.max(...lines.map(displayWidth))).toBeLessThanOrEqual(width);
    for (const word of rows.slice(1).flat().join(" ").split(" ")) expect(lines.join("\n")).toContain(word);
  }
});
