// A folder of user files, a sandbox for a tenant, and the program between them.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { stringify } from "yaml";
import { SANDBOX_LOGIN } from "../../src/core/sandbox/gate.ts";
import { startSandbox } from "../../src/core/sandbox/server.ts";
import { BARE_ENV, CLI, start, temporaryFolder } from "./process.ts";
import { runHere } from "./program.ts";

export const EXT = "urn:ietf:params:scim:schemas:totango:1.0:User";
export const PASSWORD_ENV = {
  TOTANGO_APP_TOKEN: "",
  TOTANGO_USERNAME: SANDBOX_LOGIN.userName,
  TOTANGO_PASSWORD: SANDBOX_LOGIN.password,
};

export const email = (name) => (name.includes("@") ? name : `${name}@example.com`);
export const isWrite = (call) => call.method !== "GET" && call.url.includes("/Users");
export const names = (amount, prefix = "user") =>
  Array.from({ length: amount }, (_, index) => `${prefix}${String(index).padStart(3, "0")}`);
export const crowd = (amount, fields = {}) => Object.fromEntries(names(amount).map((name) => [name, fields]));
export const scimError = (status, detail) => ({
  status,
  body: { schemas: ["urn:ietf:params:scim:api:messages:2.0:Error"], detail, status },
});

const wordsOf = (line) => (Array.isArray(line) ? line : line.split(" "));

export function folderAt(dir, url) {
  const folder = {
    dir,
    env: { ...BARE_ENV, TOTANGO_APP_TOKEN: SANDBOX_LOGIN.appToken },
    path: (file) => join(dir, file),
    has: (file) => existsSync(join(dir, file)),
    read: (file) => readFileSync(join(dir, file), "utf8"),
    state: () => JSON.parse(folder.read("totango.state.json")),
    write(file, content) {
      mkdirSync(dirname(join(dir, file)), { recursive: true });
      writeFileSync(join(dir, file), content);
    },
    user: (name, fields = {}) =>
      folder.write(`users/${name}.yaml`, stringify({ userName: email(name), license: ["spark"], ...fields })),
    remove(...people) {
      for (const name of people) rmSync(join(dir, `users/${name}.yaml`));
    },
    /** No approval is needed unless a test asks for it. `requireApproval: undefined` gives the product's default. */
    config(config = {}) {
      const tenant = { url, requestsPerMinute: 1e6, ...config.tenant };
      const safety = config.state?.branch ? { requireApproval: false, ...config.safety } : config.safety;
      folder.write("totango.yaml", stringify({ ...config, safety, tenant }));
    },
    /** `line` is a list of arguments, or is split at spaces. */
    run: (line, env = {}) => runHere(wordsOf(line), { cwd: dir, env: { ...folder.env, ...env } }),
    /** The built command, as a process of its own. */
    spawn: (line, env = {}) =>
      start(process.execPath, [CLI, ...wordsOf(line)], { cwd: dir, env: { ...folder.env, ...env } }),
    async json(line) {
      const { stdout, stderr } = await folder.run(`${line} --format json`);
      expect(stdout, stderr).not.toBe("");
      return JSON.parse(stdout);
    },
    /** The plan as lines such as "patch ana". */
    async planned(flags = "") {
      const { changes } = await folder.json(`plan ${flags}`.trim());
      return changes.map(({ action, userName }) => `${action} ${userName.replace("@example.com", "")}`);
    },
    /** An apply that must succeed, and leave nothing for a second plan. */
    async apply(flags = "", env = {}) {
      const result = await folder.run(`apply --yes ${flags}`.trim(), env);
      expect(result.code, result.all).toBe(0);
      const second = await folder.run(`plan --detailed-exitcode ${/--today \S+/.exec(flags)?.[0] ?? ""}`.trim());
      expect(second.code, second.all).toBe(0);
      return result;
    },
  };
  return folder;
}

export async function openTenant(options = {}) {
  const sandbox = await startSandbox({ rateLimit: { calls: 1e6 }, ...options });
  onTestFinished(() => sandbox.close());
  const tenant = {
    sandbox,
    calls: [],
    /** Set this to choose a fault for a call. */
    fault: (_call) => undefined,
    /** The writes since this was last asked. */
    takeWrites: () => tenant.calls.splice(0).filter(isWrite),
    live(name) {
      const { [EXT]: extension, ...core } = sandbox.accounts.get(email(name)) ?? {};
      return core.userName ? { ...core, ...extension } : undefined;
    },
    /** Makes or changes an account as an admin would in Totango. */
    byHand(name, core = {}, extension = {}) {
      const before = sandbox.accounts.get(email(name)) ?? {
        userName: email(name),
        [EXT]: { isActive: true, license: ["spark"] },
      };
      sandbox.accounts.set(email(name), { ...before, ...core, [EXT]: { ...before[EXT], ...extension } });
    },
  };
  sandbox.intercept = (call) => {
    tenant.calls.push(call);
    return tenant.fault(call);
  };
  return tenant;
}

export async function world({ users = {}, config = {}, sandbox = {} } = {}) {
  const tenant = await openTenant(sandbox);
  const folder = folderAt(temporaryFolder(), tenant.sandbox.url);
  mkdirSync(folder.path("users"));
  folder.config(config);
  for (const [name, fields] of Object.entries(users)) folder.user(name, fields);
  return Object.assign(tenant, folder);
}

/** A world in which the users have been applied already. */
export async function applied(options) {
  const w = await world(options);
  const result = await w.run("apply --yes");
  expect(result.code, result.all).toBe(0);
  w.calls.length = 0;
  return w;
}
