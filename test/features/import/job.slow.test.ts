import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { BARE_ENV, git, ROOT, start, temporaryFolder } from "../../support/process.ts";
import { crowd, folderAt } from "../../support/world.ts";
import { company, NO_SECRET } from "./company.ts";

const BRANCH = "totango-import";
const HEADER = "Email,Title,Salary,Status";
const row = (name, title = "", status = "Active") => `${name}@example.com,${title},91234,${status}`;

test("through the built action, a list becomes a pull request, and its merge deactivates the leaver", async () => {
  const { w, hub, github, save } = await company();
  const csv = save([HEADER, row("ana", "Lead"), row("kim", "CSM"), row("lee", "", "Terminated")]);
  const run = await github.action({ command: "import", csv, complete: false }, { event: "schedule", env: NO_SECRET });
  expect(run.code, run.all).toBe(0);
  const [pull] = hub.pulls;
  expect(pull.title).toBe("HR list: 1 leaver, 1 joiner, 1 other change");
  expect(pull.body).toMatch(
    /^<!--.*-->\n#### Leavers[^#]*lee@[^#]*#### Joiners[^#]*kim@[^#]*#### Changed: title[^#]*`CSM` → `Lead`.*1 to deactivate/s,
  );
  const [unfolded] = pull.body.split("<details>");
  expect(unfolded).toContain("takes access from 1 person");
  expect(unfolded.match(/lee@example/g)).toHaveLength(1);
  expect([run.all, run.summary, pull.body, git(w.bare, "log", "--all", "--patch")].join()).not.toMatch(/91234|salary/i);
  expect(git(run.checkout.dir, "status", "--porcelain")).toBe("");
  expect(w.live("lee").isActive).toBe(true);

  github.merge(pull.number);
  const applied = await github.action({ command: "apply" });
  expect(applied.code, applied.all).toBe(0);
  expect({ lee: w.live("lee").isActive, kim: w.live("kim").isActive }).toEqual({ lee: false, kim: true });
});

test("later runs update the one pull request, push nothing twice, and close it when the files match", async () => {
  const { w, hub, weekly, proposed } = await company();
  await weekly([HEADER, row("lee", "", "Terminated")]);
  const tip = git(w.bare, "rev-parse", BRANCH);
  await weekly([HEADER, row("lee", "", "Terminated")]);
  expect(git(w.bare, "rev-parse", BRANCH)).toBe(tip);

  await weekly([HEADER, row("lee"), row("ana", "Lead")]);
  expect(hub.pulls).toMatchObject([{ state: "open", title: "HR list: 1 other change" }]);
  expect(proposed("lee").isActive).toBeUndefined();
  expect((await weekly([HEADER, row("ana", "CSM")])).code).toBe(0);
  expect(hub.pulls).toMatchObject([{ state: "closed" }]);
});

test("a list that is empty or unreadable fails, raises the alert, and shows no column that is not read", async () => {
  const { hub, weekly } = await company();
  await weekly([HEADER, row("lee", "", "Terminated")]);
  const lists = [
    [""],
    [HEADER],
    ["<html>Sign in</html>"],
    [HEADER, row("lee", "", "Perhaps")],
    [HEADER, row("bo"), "lee@example.com,91234,Active"],
    [HEADER, `${row("lee")},91234`],
    [HEADER, 'lee@example.com,"Lead,91234,Active'],
    ["Email,Notes", "lee@example.com,Left in May on 91234"],
  ];
  for (const list of lists) {
    const { code, all, summary } = await weekly(list);
    expect(code, list.join()).toBe(1);
    expect(all + summary).not.toContain("91234");
  }
  expect(hub.pulls).toMatchObject([{ state: "open", title: "HR list: 1 leaver" }]);
  expect(hub.issues).toMatchObject([{ state: "open" }]);
  expect(JSON.stringify([hub.issues, hub.commentsOn(hub.issues[0].number)])).not.toContain("91234");
});

test("a list that was cut short meets the removal limit", async () => {
  const { w, hub, github, weekly } = await company({ users: crowd(8) });
  await weekly([HEADER, row("user000"), row("user001")], " --complete");
  const [{ number, body }] = hub.pulls;
  expect(body).toMatch(/Leavers \(6\).*is not in HR's list.*cut short.*safety\.max/s);
  expect(body.split("<details>")[0]).toContain("safety.max");
  github.merge(number);
  expect((await github.apply()).code).toBe(1);
  expect(w.live("user007").isActive).toBe(true);
});

test("what a role gives is not written over", async () => {
  const roles = { csm: { title: "CSM", teams: ["CS"], managerEmail: "bo@example.com" } };
  const users = { ana: { role: "csm" }, bo: {}, cy: { role: "csm", title: "Own" } };
  const { hub, weekly, proposed } = await company({ users, config: { roles, import: { role: "csm" } } });
  await weekly([
    "Email,Title,Teams,Manager",
    ...["ana", "cy", "kim"].map((name) => `${name}@example.com,Lead,CS;EMEA,x@example.com`),
  ]);
  expect(proposed("kim")).toEqual({ userName: "kim@example.com", role: "csm", teams: ["EMEA"] });
  expect(proposed("ana")).toEqual({ ...proposed("kim"), userName: "ana@example.com", license: ["spark"] });
  expect(proposed("cy").title).toBe("Lead");
  expect(hub.pulls[0].body).toContain("`title` comes from the role `csm`");
});

describe.skipIf(process.platform === "win32")("the workflow's download", () => {
  const [step, ...later] = parse(readFileSync(`${ROOT}/.github/workflows/totango-import.yml`, "utf8")).jobs.import
    .steps;

  async function download(path, authorization = "") {
    const server = createServer(({ url, headers }, response) => {
      if (url.startsWith("/half"))
        return response.writeHead(200, { "content-length": 99 }).write("Email", () => response.destroy());
      response.writeHead(url.startsWith("/list") ? 200 : 401).end(`${headers.authorization} ${headers["x-api-key"]}`);
    }).listen(0, "127.0.0.1");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    const temp = folderAt(temporaryFolder());
    temp.write("output", "");
    const url = path && `http://127.0.0.1:${server.address().port}${path}?key=secret[1]\n`;
    const env = {
      ...BARE_ENV,
      RUNNER_TEMP: temp.dir,
      GITHUB_OUTPUT: temp.path("output"),
      HR_EXPORT_URL: url,
      HR_EXPORT_AUTHORIZATION: authorization,
    };
    const { code, all } = await start("bash", ["--noprofile", "--norc", "-eo", "pipefail", "-c", step.run], {
      cwd: temp.dir,
      env,
    });
    expect(code, all).toBe(0);
    expect(all).not.toMatch(/127\.0\.0\.1|secret\[|t0ken/);
    return {
      all,
      isEnabled: temp.read("output") === "enabled=true\n",
      list: existsSync(temp.path("hr-list")) && temp.read("hr-list"),
    };
  }

  test("does nothing until the address is set", async () => {
    expect(await download("")).toMatchObject({ isEnabled: false, list: false });
    for (const each of later) expect(each.if).toBe("steps.download.outputs.enabled == 'true'");
  });

  test.each([
    ["", "undefined undefined"],
    ["Bearer t0ken", "Bearer t0ken undefined"],
    ["X-Api-Key: t0ken", "undefined t0ken"],
  ])("sends the header %j", async (authorization, list) => {
    expect(await download("/list", authorization)).toMatchObject({ isEnabled: true, list });
  });

  test.each(["/refused", "/half"])("leaves no file after %s, so that the import fails", async (path) => {
    expect(await download(path)).toMatchObject({
      isEnabled: true,
      list: false,
      all: expect.stringContaining("::error::"),
    });
  });
});
