// What `doctor` checks, in the order that it prints. None of it writes.
import { closest, didYouMean } from "../../../core/input/suggest.ts";
import { FIELDS, type Listing } from "../../../core/model/user.ts";
import type { WorkspaceOptions } from "../../../core/workspace/settings.ts";
import { realAccess } from "../../../core/workspace/tenant.ts";
import { openValidWorkspace, type Workspace } from "../../../core/workspace/workspace.ts";
import { command } from "../../../lib/command-line.ts";
import { formatPlace, isError, problemsOf } from "../../../lib/problem.ts";
import { count, people } from "../../../lib/text.ts";
import { type Check, type CheckResult, ok, skip, toChecks, warn } from "../check.ts";
import { githubChecks } from "./github/repository.ts";

const notRun = (name: string, why = "it needs the check that failed above"): Check => ({ name, ...skip(why) });

function failed(cause: unknown): CheckResult {
  const [first, ...others] = problemsOf(cause).filter(isError);
  const place = first?.file ? `${formatPlace(first)}: ` : "";
  const more = others.length > 0 ? ` (and ${others.length} more, which ${command("validate")} lists)` : "";
  return { status: "failed", detail: `${place}${first?.message}${more}`, remedy: first?.remedy ?? "Try again." };
}

async function attempt(name: string, check: () => Promise<CheckResult>): Promise<Check> {
  return { name, ...(await check().catch(failed)) };
}

/** A protected address with a typo protects nobody, and nothing else would say so. */
async function checkProtection(workspace: Workspace, listing: Listing | undefined): Promise<Check[]> {
  const addresses = workspace.config.safety.protected;
  if (addresses.length === 0) {
    const remedy = "List the token's owner under safety.protected: the token stops working if they are deactivated.";
    return toChecks("protection", [warn("no account is protected", remedy)]);
  }
  const snapshot = await workspace.snapshot().catch(() => undefined);
  const sources = [workspace.uncheckedUserFiles(), snapshot?.state, listing];
  const known = new Set(sources.flatMap((source) => [...(source?.users.keys() ?? [])]));
  const sawTenant = listing !== undefined && !workspace.isSandbox;
  const places = sawTenant ? "the files, the state or Totango" : "the files or the state, and Totango was not read";
  const remedy = "Check it under safety.protected: it must be the address that they log in with.";
  const unmatched = (address: string) =>
    warn(`the protected address ${address} matches nobody in ${places}${didYouMean(closest(address, known))}`, remedy);
  const results = addresses.filter((address) => !known.has(address)).map(unmatched);
  return toChecks("protection", results, `${count(addresses.length, "account")} cannot be deactivated or demoted`);
}

async function checkState(workspace: Workspace): Promise<CheckResult> {
  const { store } = await workspace.storage();
  const { state } = await workspace.snapshot();
  await store.checkAccess();
  const holder = await store.holder();
  if (holder)
    return warn(`${store.name} is locked by ${holder.who}`, `If that run has crashed, run ${command("unlock")}.`);
  if (state.serial === 0) return ok(`there is none yet at ${store.name}; the first apply or import makes it`);
  return ok(`${store.name} records ${people(state.users.size)} (version ${state.serial})`);
}

function checkFields({ users, visible }: Listing): CheckResult {
  if (users.size === 0) return skip("Totango lists nobody, so its fields cannot be checked");
  const hidden = FIELDS.filter((field) => !visible.has(field));
  const shown = `visible: ${FIELDS.filter((field) => visible.has(field)).join(", ") || "none"}`;
  if (hidden.length === 0) return ok(shown);
  const remedy = `That is fine if nobody has a value there. To find out whether Totango hides them, run ${command("doctor --probe totango-probe@example.com")}.`;
  return warn(`${shown}; no account shows: ${hidden.join(", ")}`, remedy);
}

/** `listing` is missing if the tenant was not read. */
async function tenantChecks(workspace: Workspace): Promise<{ checks: Check[]; listing?: Listing }> {
  const credentials = await attempt("credentials", async () => {
    await (await workspace.tenant()).signIn();
    return ok(workspace.isSandbox ? "the sandbox's own" : `${realAccess(workspace).credentials.variable} is set`);
  });
  if (credentials.status === "failed") return { checks: [credentials, notRun("reads"), notRun("fields")] };
  if (!workspace.config.tenant.reads) {
    const why = "tenant.reads is false, so the credentials were not tested";
    return { checks: [credentials, notRun("reads", why), notRun("fields", "tenant.reads is false")] };
  }
  try {
    const listing = await (await workspace.tenant()).reader.list();
    const reads = ok(`Totango accepts the credentials, and lists ${count(listing.users.size, "account")}`);
    return { checks: [credentials, { name: "reads", ...reads }, { name: "fields", ...checkFields(listing) }], listing };
  } catch (cause) {
    return { checks: [credentials, { name: "reads", ...failed(cause) }, notRun("fields")] };
  }
}

export async function runChecks(options: WorkspaceOptions): Promise<Check[]> {
  let opened: Workspace;
  try {
    opened = openValidWorkspace(options);
  } catch (cause) {
    const others = ["user files", "state", "credentials", "reads", "fields"].map((name) => notRun(name));
    return [{ name: "config", ...failed(cause) }, ...others];
  }
  await using workspace = opened;
  const { config, exists } = workspace;
  const tenant = await tenantChecks(workspace);
  return [
    { name: "config", ...ok(exists ? `${config.file} is valid` : "there is none, so the defaults are used") },
    await attempt("user files", async () => ok(`${people(workspace.userFiles().users.size)} in ${config.users}/`)),
    ...(await checkProtection(workspace, tenant.listing)),
    await attempt("state", () => checkState(workspace)),
    ...tenant.checks,
    ...(workspace.isSandbox ? [] : await githubChecks(config).catch((cause) => [{ name: "github", ...failed(cause) }])),
  ];
}
