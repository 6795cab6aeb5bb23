// The samples in formats/ stand for what users have stored. Add a folder for a new version; never edit an old one.
import { expect, test } from "vitest";
import { formatState, parseState } from "../../src/state/format.ts";
import { ROOT } from "../support/process.ts";
import { folderAt } from "../support/world.ts";

test("version 1 of state, history and user files opens whole", async () => {
  const v1 = folderAt(`${ROOT}/test/formats/v1`);
  const text = v1.read("totango.state.json");
  expect(formatState(parseState(text, "state"))).toBe(text);
  expect(await v1.json("plan --today 2027-02-01")).toMatchObject({
    changes: [],
    awaiting: [{ userName: "cy@example.com" }],
    unclaimed: ["bo@example.com"],
  });
  expect((await v1.json("history ana@example.com")).entries).toEqual([
    JSON.parse(v1.read("totango.state.history.jsonl")),
  ]);
});
