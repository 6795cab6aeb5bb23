// A repository without a tenant is new only if it never had one. Otherwise its config was lost, and last days pass.
import { dirname } from "node:path";
import { openRepository, type Repository } from "../../lib/git/repository.ts";
import { error, Failure, isError } from "../../lib/problem.ts";
import { branchStore } from "../state/branch-store.ts";
import { parseState } from "../state/format.ts";
import { openTimeline } from "./timeline.ts";
import type { Workspace } from "./workspace.ts";

/** Where the state is likely to be if there is no config to say so. */
const USUAL_STATE_BRANCH = "totango-state";

interface FormerTenant {
  url: string;
  /** The commit that took it out of the config. */
  removedIn?: string;
}

async function tenantInHistory(repository: Repository, workspace: Workspace): Promise<FormerTenant | undefined> {
  const head = await repository.git(["rev-parse", "--verify", "--quiet", "HEAD"]).catch(() => undefined);
  if (!head) return undefined;
  for await (const { id, before } of openTimeline(repository, head, workspace).commits()) {
    const { url } = before.config.tenant;
    if (url) return { url, removedIn: id };
  }
  return undefined;
}

/** A force push can take the config out of history too. */
async function tenantOfState(repository: Repository, { config }: Workspace): Promise<FormerTenant | undefined> {
  const store = branchStore(repository, USUAL_STATE_BRANCH, config.state.file);
  const { tenant } = parseState(await store.read("state"), store.name);
  return tenant ? { url: tenant } : undefined;
}

async function findFormerTenant(workspace: Workspace): Promise<FormerTenant | undefined> {
  const { state } = await workspace.snapshot();
  if (state.tenant) return { url: state.tenant };
  // Outside a git repository there is no history to contradict the config.
  const repository = await openRepository(dirname(workspace.config.file)).catch(() => undefined);
  return repository && ((await tenantInHistory(repository, workspace)) ?? tenantOfState(repository, workspace));
}

/** Throws if the config names no tenant, but once did. */
export async function assertNeverHadTenant(workspace: Workspace): Promise<void> {
  const { config, exists, problems } = workspace;
  const former = config.tenant.url ? undefined : await findFormerTenant(workspace);
  if (!former) return;
  const cause = exists ? "no tenant is configured any more" : `${config.file} is missing`;
  const since = former.removedIn ? ` since commit ${former.removedIn.slice(0, 7)}` : "";
  const restore = exists
    ? `Put \`url: ${former.url}\` back under \`tenant:\` in ${config.file}.`
    : `Put ${config.file} back. If you moved it, give its new path as \`config:\` in each Totango workflow.`;
  const lost = error(
    `${cause}${since}, so nobody in ${former.url} loses access on their last day`,
    `${restore} To stop using this tool, delete the files .github/workflows/totango-*.yml.`,
  );
  throw new Failure([...problems.filter(isError), lost]);
}
