import { expect, test } from "vitest";
import { isWrite, scimError } from "../../support/world.ts";
import { BOUND } from "../company.ts";
import { companyWithAlerts, DEAD_TOKEN, visible } from "./services.ts";

async function companyWithForms(options = {}) {
  const made = await companyWithAlerts(options);
  const { hub, run } = made;
  const runRequest = (issue) => {
    const payload = { action: "opened", issue, sender: issue.user, repository: { private: true } };
    return run("request", { TOTANGO_APP_TOKEN: "" }, { event: "issues", payload });
  };
  /** Fills in the form for a new person, and runs the request job. */
  async function ask(number, name, firstDay = "_No response_") {
    const answers = {
      "Email address of the person to add or change": `${name}@example.com`,
      "First name": "A",
      "Last name": "B",
      Licence: "spark",
      "First day with access": firstDay,
    };
    const body = Object.entries(answers).map(([label, answer]) => `### ${label}\n\n${answer}`);
    const issue = hub.openIssue({ number, by: "quinn", body: body.join("\n\n") });
    return { ...(await runRequest(issue)), pull: hub.pulls.at(-1)?.number };
  }
  /** The comments after the request job's own reply. */
  const told = (number) => hub.commentsOn(number).slice(1).map(visible);
  return { ...made, ask, runRequest, told };
}

const headings = (comments) => comments.map((text) => /Your request.*/.exec(text)[0]);

test("a requester hears once that it is delayed, once that Totango refused, and once that it was applied", async () => {
  const { w, ask, merge, run, runAction, told, direct } = await companyWithForms();
  merge((await ask(1, "cy")).pull);
  await run("apply", { TOTANGO_APP_TOKEN: "" });
  w.fault = (call) => isWrite(call) && { instead: scimError(400, "No seats are left") };
  await runAction("apply");
  await run("apply");
  w.fault = () => undefined;
  await run("apply");
  direct(() => w.write("users/bo.yaml", "["));
  await run("apply", DEAD_TOKEN);
  expect(headings(told(1))).toEqual([
    "Your request is not applied yet",
    "Your request was refused",
    "Your request was applied",
  ]);
  expect(told(1)[1]).toContain("No seats are left");
});

test("a requester hears of a start date and of the start, and of a hold", async () => {
  const { w, ask, merge, review, runOn, told, direct } = await companyWithForms();
  direct(() => w.config(BOUND));
  const { pull } = await ask(1, "cy", "2999-01-03");
  review(pull, "rita");
  merge(pull);
  for (const day of ["01", "02", "03"]) await runOn(`2999-01-${day}`, "apply");
  expect(told(1)).toEqual([
    expect.stringMatching(/waits for a date.*starts on 2999-01-03/s),
    expect.stringMatching(/was applied.*now has access/s),
  ]);

  merge((await ask(2, "di")).pull);
  for (const day of ["04", "05"]) await runOn(`2999-01-${day}`, "apply");
  expect(headings(told(2))).toEqual(["Your request is held"]);
});

test("a dead token is no refusal", async () => {
  const { w, ask, merge, run, told } = await companyWithForms();
  merge((await ask(1, "cy")).pull);
  w.fault = (call) => isWrite(call) && { instead: scimError(401, "Expired") };
  await run("apply");
  expect(headings(told(1))).toEqual(["Your request is not applied yet"]);
});

test("a removal that is over the limits is a hold", async () => {
  const { hub, runRequest, merge, run, told } = await companyWithForms({ config: { safety: { maxDeactivations: 0 } } });
  const body = "### Email address of the person who is leaving\n\nana@example.com";
  await runRequest(hub.openIssue({ number: 1, by: "quinn", body }));
  merge(hub.pulls[0].number);
  await run("apply");
  expect(headings(told(1))).toEqual(["Your request is held"]);
});

test("a request job that fails opens its alert, which an issue that is no request does not close", async () => {
  const { hub, ask, runRequest } = await companyWithForms();
  hub.refusesPulls = true;
  expect((await ask(1, "cy")).code).toBe(1);
  const alert = hub.issues.find(({ title }) => title.startsWith("Totango request failed"));
  hub.refusesPulls = false;
  await runRequest(hub.openIssue({ number: 2, body: "The printer is broken." }));
  expect(alert.state).toBe("open");
  await runRequest(hub.issue(1));
  expect(alert.state).toBe("closed");
});
