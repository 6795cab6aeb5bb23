import { expect, test } from "vitest";
import { assigneesOf, companyWithAlerts, DEAD_TOKEN, LEAVERS_FIRST, visible } from "./services.ts";

test("a dead token opens one issue that starts with the leavers, and the next good run closes it", async () => {
  const { w, hub, services, direct, run, bodies } = await companyWithAlerts({
    users: { ana: {}, bo: {}, cy: {} },
  });
  direct(() => w.remove("ana"));
  const failed = await run("apply", DEAD_TOKEN);
  const [issue] = hub.issues;
  expect(failed.code).toBe(1);
  expect(visible(issue)).toMatch(LEAVERS_FIRST);
  expect(visible(issue)).toMatch(
    /What went wrong.*TOTANGO_APP_TOKEN.*401.*What to do.*make a new token.*by hand.*actions\/runs\/\d+/s,
  );
  expect(issue.body.match(/answered 401/g)).toHaveLength(1);
  expect(assigneesOf(issue)).toEqual(["it-lead"]);
  expect(services.chat).toMatchObject([{ text: expect.stringMatching(/ana@example.com.*401.*issues\/100/s) }]);
  expect(failed.all + failed.summary + issue.body).not.toContain("s3cret");

  await run("apply", DEAD_TOKEN);
  expect({ comments: bodies(issue.number), chat: services.chat.length }).toEqual({ comments: [], chat: 1 });

  direct(() => w.user("bo", { isActive: false }));
  await run("apply", DEAD_TOKEN);
  expect(bodies(issue.number)).toEqual([expect.stringContaining("`bo@example.com` is marked inactive")]);

  expect((await run("apply")).code).toBe(0);
  expect(hub.issues).toMatchObject([{ state: "closed" }]);
  expect(services.chat.slice(1).map(({ text }) => text.split("\n")[0])).toEqual([
    "Totango apply failed in example/people",
    "✅ Totango apply works again in example/people",
  ]);
  expect(services.beats).toEqual([...Array(3).fill("/ping/s3cret/fail"), "/ping/s3cret"]);
});
