// A repository without a tenant is new only if it never had one. Otherwise its config was lost, and last days pass.
import { dirname } from "node:path";
import { openRepository } from "../../lib/git/repository.ts";
import { error, Failure, isError, type Problem } from "../../lib/problem.ts";
import { configInForce } from "../merges/configs.ts";
import type { Config } from "../model/config.ts";
import { branchStore } from "../state/branch-store.ts";
import { parseState } from "../state/format.ts";
import type { Workspace } from "./workspace.ts";

/** Where the state is likely to be if there is no config to say so. */
const USUAL_STATE_BRANCH = "totango-state";

/** The config that was in force before it was broken or lost. Undefined outside a git repository. */
export async function lastGoodConfig(file: string): Promise<Config | undefined> {
  const repository = await openRepository(dirname(file)).catch(() => undefined);
  const head = await repository?.git(["rev-parse", "--verify", "--quiet", "HEAD"]).catch(() => undefined);
  return repository && (await configInForce(head, { repository, file, needsTenant: true }))?.config;
}

/** A force push can take the config out of history too. */
async function tenantOfUsualState({ config }: Workspace): Promise<string | undefined> {
  const repository = await openRepository(dirname(config.file)).catch(() => undefined);
  const store = repository && branchStore(repository, USUAL_STATE_BRANCH, config.state.file);
  return (store && parseState(await store.read("state"), store.name).tenant) ?? undefined;
}

async function findFormerTenant(workspace: Workspace): Promise<string | undefined> {
  const { state } = await workspace.snapshot();
  return state.tenant ?? (await lastGoodConfig(workspace.config.file))?.tenant.url ?? tenantOfUsualState(workspace);
}

export function lostTenantError({ config, exists }: Pick<Workspace, "config" | "exists">, url: string): Problem {
  const cause = exists ? "no tenant is configured any more" : `${config.file} is missing`;
  const restore = exists
    ? `Put \`url: ${url}\` back under \`tenant:\` in ${config.file}.`
    : `Put ${config.file} back. If you moved it, give its new path as \`config:\` in each Totango workflow.`;
  const stop = "To stop using this tool, delete the files .github/workflows/totango-*.yml.";
  return error(`${cause}, but this repository has managed ${url}`, `${restore} ${stop}`);
}

/** Throws if the config names no tenant, but once did. */
export async function assertNeverHadTenant(workspace: Workspace): Promise<void> {
  const former = workspace.config.tenant.url ? undefined : await findFormerTenant(workspace);
  if (former) throw new Failure([...workspace.problems.filter(isError), lostTenantError(workspace, former)]);
}
