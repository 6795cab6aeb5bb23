import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { commandLine } from "../../src/lib/command-line.ts";

test("a shell reads each value of a printed command as one argument, unchanged", () => {
  const values = ["ana@example.com", "o'neil@example.com", "Europe & Africa", "$(id)'`id`", 'a"b\\', "*", ""];
  const line = commandLine("show", ...values).replace(/^.* show/, "printf '%s\\n'");
  expect(execFileSync("sh", ["-c", line], { encoding: "utf8" })).toBe(`${values.join("\n")}\n`);
});
