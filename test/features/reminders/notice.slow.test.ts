import { expect, test } from "vitest";
import { assigneesOf, companyWithAlerts, visible } from "../../ci/alerts/services.ts";

test("a last day is announced once, a week ahead, to whoever asked and to the assignees", async () => {
  const { w, hub, services, propose, merge, runOn } = await companyWithAlerts();
  async function ask(number, author, edit) {
    propose(number, edit, { author });
    merge(number);
    expect((await runOn("2999-01-01", "apply")).code).toBe(0);
  }
  const night = async (day) => {
    const { code, all } = await runOn(`2999-01-${day}`, "apply");
    expect({ code, all }).toEqual({ code: 0, all: expect.not.stringContaining("::warning") });
    return hub.issues.map(({ state }) => state);
  };
  await ask(1, "rita", () => w.user("ana", { endsOn: "2999-01-20" }));
  await ask(2, "sam", () => w.user("bo", { adminUntil: "2999-01-22" }));
  expect(await night(12)).toEqual([]);
  expect(await night(13)).toEqual(["open"]);
  const [first] = hub.issues;
  expect(visible(first)).toMatch(/`ana@example.com` has access until the end of 2999-01-20.*`endsOn`.*by @rita\./s);
  expect(assigneesOf(first)).toEqual(["it-lead"]);

  first.state = "closed";
  expect(await night(14)).toEqual(["closed"]);
  // The run of the 15th was dropped.
  expect(await night(16)).toEqual(["closed", "open"]);
  expect(visible(hub.issues[1])).toMatch(/`bo@example.com` is an admin until.*`adminUntil`.*by @sam\./s);
  expect(hub.issues[1].body).not.toContain("ana@");
  expect(await night(22)).toEqual(["closed", "open"]);
  expect(await night(23)).toEqual(["closed", "closed"]);
  expect(services.chat.filter(({ text }) => text.includes("within a week"))).toHaveLength(2);
});
