import { expect, test } from "vitest";
import { play } from "./history.ts";

test("a history of one step keeps the rules", async () => {
  expect(await play(2, ["approverPushes"])).toContainEqual(expect.stringMatching(/^APPLY.*exit 1/));
});
