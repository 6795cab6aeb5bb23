// What `doctor` looks at. None of it writes.

import { FIELDS, type Listing } from "../../../core/model/user.ts";
import type { WorkspaceOptions } from "../../../core/workspace/settings.ts";
import { realAccess } from "../../../core/workspace/tenant.ts";
import { openValidWorkspace, type Workspace } from "../../../core/workspace/workspace.ts";
import { formatPlace, isError, problemsOf } from "../../../lib/problem.ts";
import { count, people } from "../../../lib/text.ts";
import { ok, type Verdict, warn } from "../check.ts";
import { githubChecks } from "./github/repository.ts";
import { checkProtection } from "./protection.ts";
import type { Check } from "./types.ts";

const skip = (name: string): Check => ({ name, status: "skipped", detail: "it needs the check that failed above" });

function failed(cause: unknown): Verdict {
  const [first, ...others] = problemsOf(cause).filter(isError);
  const place = first?.file ? `${formatPlace(first)}: ` : "";
  const more = others.length > 0 ? ` (and ${others.length} more, which \`validate\` lists)` : "";
  return { status: "failed", detail: `${place}${first?.message}${more}`, remedy: first?.remedy ?? "Try again." };
}

async function attempt(name: string, check: () => Promise<Verdict>): Promise<Check> {
  return { name, ...(await check().catch(failed)) };
}

async function checkState(workspace: Workspace): Promise<Verdict> {
  const { store } = await workspace.storage();
  const { state } = await workspace.snapshot();
  await store.checkAccess();
  const holder = await store.holder();
  if (holder)
    return warn(`${store.name} is locked by ${holder.who}`, "If that run is dead, run `totango-gitops unlock`.");
  if (state.serial === 0) return ok(`there is none yet at ${store.name}; the first apply or import makes it`);
  return ok(`${store.name} is at serial ${state.serial}, with ${people(state.users.size)}`);
}

function checkFields({ users, visible }: Listing): Verdict {
  if (users.size === 0) return { status: "skipped", detail: "the tenant lists nobody, so there is nothing to go by" };
  const unseen = FIELDS.filter((field) => !visible.has(field));
  const shown = `visible: ${FIELDS.filter((field) => visible.has(field)).join(", ") || "none"}`;
  if (unseen.length === 0) return ok(shown);
  const remedy =
    "That is expected if nobody has a value there. If somebody has, drift cannot see it, and a replace may erase it.";
  return warn(`${shown}; no account shows: ${unseen.join(", ")}`, remedy);
}

async function tenantChecks(workspace: Workspace): Promise<{ checks: Check[]; listing?: Listing }> {
  const credentials = await attempt("credentials", async () => {
    await (await workspace.tenant()).signIn();
    return ok(workspace.isSandbox ? "the sandbox's own" : `${realAccess(workspace).credentials.variable} is set`);
  });
  if (credentials.status === "failed") return { checks: [credentials, skip("reads"), skip("fields")] };
  if (!workspace.config.tenant.reads) {
    const detail = "tenant.reads is false, so it was not tried whether the tenant accepts the credentials";
    const unread: Check = { name: "fields", status: "skipped", detail: "tenant.reads is false" };
    return { checks: [credentials, { name: "reads", status: "skipped", detail }, unread] };
  }
  try {
    const listing = await (await workspace.tenant()).reader.list();
    const reads = ok(`the tenant accepts the credentials, and lists ${count(listing.users.size, "account")}`);
    return { checks: [credentials, { name: "reads", ...reads }, { name: "fields", ...checkFields(listing) }], listing };
  } catch (cause) {
    return { checks: [credentials, { name: "reads", ...failed(cause) }, skip("fields")] };
  }
}

export async function runChecks(options: WorkspaceOptions): Promise<Check[]> {
  let opened: Workspace;
  try {
    opened = openValidWorkspace(options);
  } catch (cause) {
    return [
      { name: "config", ...failed(cause) },
      ...["user files", "state", "credentials", "reads", "fields"].map(skip),
    ];
  }
  await using workspace = opened;
  const { config, exists } = workspace;
  const tenant = await tenantChecks(workspace);
  return [
    { name: "config", ...ok(exists ? `${config.file} is valid` : "there is none, so the defaults hold") },
    await attempt("user files", async () => ok(`${people(workspace.userFiles().users.size)} in ${config.users}/`)),
    ...(await checkProtection(workspace, tenant.listing)),
    await attempt("state", () => checkState(workspace)),
    ...tenant.checks,
    ...(workspace.isSandbox ? [] : await githubChecks(config).catch((cause) => [{ name: "github", ...failed(cause) }])),
  ];
}
