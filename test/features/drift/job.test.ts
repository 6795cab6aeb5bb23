import { expect, test } from "vitest";
import { assigneesOf, companyWithAlerts } from "../../ci/alerts/services.ts";

test("the drift issue gives both commands, and only a new account, a new admin or a returned leaver is news", async () => {
  const users = { ana: { title: "CSM" }, bo: {}, left: {} };
  const { w, hub, services, direct, apply, run, bodies } = await companyWithAlerts({ users });
  direct(() => w.remove("left"));
  await apply();
  w.byHand("ana", { title: "Chief" });
  expect((await run("drift")).code).toBe(2);
  const [issue] = hub.issues;
  expect(issue.body).toMatch(/totango-gitops drift --accept`.*totango-gitops apply --refresh`/s);
  expect(assigneesOf(issue)).toEqual(["it-lead"]);

  w.byHand("bo", {}, { license: ["zoe"] });
  await run("drift");
  expect(issue.body).toContain("bo@example.com");
  expect(bodies(issue.number)).toEqual([]);

  w.byHand("bo", {}, { isAdmin: true });
  await run("drift");
  w.byHand("left", {}, { isActive: true });
  w.byHand("root", {}, { isAdmin: true });
  w.byHand("temp");
  await run("drift");
  await run("drift");
  const named = (text) => text.match(/\w+(?=@example.com)/g);
  expect(bodies(issue.number).map(named)).toEqual([["bo"], ["left", "root", "temp"]]);
  expect(services.chat.map(({ text }) => named(text))).toEqual([null, ["bo"], ["left", "root", "temp"]]);
  expect(hub.issues).toHaveLength(1);
});
