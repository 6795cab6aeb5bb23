// The plan of a cut-off: one person's grants end, and each account of theirs that may be in use is deactivated.
import { similarAddress } from "../../core/edit/people.ts";
import { hasFile } from "../../core/grants/declarations.ts";
import { didYouMean } from "../../core/input/suggest.ts";
import type { Change } from "../../core/model/change.ts";
import { mayLogIn } from "../../core/model/drift.ts";
import { type Ending, hasLeft, NO_GRANT, withGrants } from "../../core/model/grant.ts";
import type { Plan } from "../../core/model/plan.ts";
import {
  authorizationsOf,
  isImportedOnly,
  mayHaveAccount,
  type State,
  withAuthorizations,
} from "../../core/model/state.ts";
import { revocation } from "../../core/plan/changes.ts";
import { type PlanInput, removalPlan } from "../../core/plan/plan.ts";
import type { Tenant } from "../../core/totango/tenant.ts";
import { isNotFound } from "../../core/totango/writer.ts";
import { readSources, readWorkTree, type Sources } from "../../core/workspace/merges.ts";
import { judgeSources, planInput } from "../../core/workspace/plan.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { Failure } from "../../lib/problem.ts";
import { filesOf } from "./record.ts";
import { addressesOf, assertNotProtected, concerns, cutOffGrant, ignoredFailure, isExempt } from "./rules.ts";

export interface CutOffRequest {
  address: string;
  reason?: string;
}

/** The merges only tell more of the person's addresses, so no trouble with git stands in the way. */
async function readMergesIfAny(workspace: Workspace, state: State): Promise<Sources> {
  const sources = state.hasUnjudgedPast ? undefined : await readSources(workspace).catch(() => undefined);
  return sources ?? readWorkTree(workspace);
}

/** A mistyped address must not pass for a cut-off, while the real leaver keeps access. */
async function assertHasAccount(address: string, { reader, writer }: Tenant, workspace: Workspace): Promise<void> {
  const found = (await reader.findAll([address])).get(address);
  // Where accounts cannot be read, only a write tells.
  const isMissing = found instanceof Failure ? isNotFound(await writer.deactivate(address)) : !found;
  if (!isMissing) return;
  const meant = similarAddress(address, filesOf(workspace));
  throw new Failure(
    `nobody was cut off: no file has the address \`${address}\`, and Totango shows no account with it${didYouMean(meant)}`,
    "Run this again with the address that they log in with.",
  );
}

/** An account that the record shows as off is looked at, since it may have been switched on by hand. */
async function deactivationOf(address: string, before: State, after: State, workspace: Workspace): Promise<Change[]> {
  const change = revocation(address, after, workspace.uncheckedUserFiles().users);
  if (mayHaveAccount(after.users.get(address), after.grants.get(address)?.access.ended as Ending)) return [change];
  const { reader } = await workspace.tenant();
  const found = (await reader.findAll([address])).get(address);
  if (found instanceof Failure) return [change];
  const takesBack = hasLeft(before.grants.get(address) ?? NO_GRANT) || undefined;
  return mayLogIn(found) ? [{ ...change, fields: [{ field: "isActive", old: true, new: false }], takesBack }] : [];
}

/**
 * Every address that the person has, by the merges or by the files here, which may be older or newer. The present one
 * comes first. Throws if they may not be cut off.
 */
async function findPerson(typed: string, workspace: Workspace, sources: Sources, merged: State, input: PlanInput) {
  const { config } = workspace;
  const tenant = await workspace.tenant();
  const byFiles = withAuthorizations(merged, input.verdict.proposed);
  const all = [...new Set([...addressesOf(typed, merged), ...addressesOf(typed, byFiles)])];
  const ignored = [typed, all[0] as string].find((address) => isExempt(address, merged, config));
  if (ignored) throw ignoredFailure(ignored);
  assertNotProtected(all, [config, sources.unmerged?.before.config ?? config], tenant.owner);
  const isKnown = byFiles.grants.has(typed) || merged.users.has(typed) || hasFile(sources.files, typed);
  if (!isKnown) await assertHasAccount(typed, tenant, workspace);
  return all.filter((address) => !isExempt(address, merged, config));
}

export async function planCutOff({ address: typed, reason }: CutOffRequest, workspace: Workspace, stored: State) {
  const sources = await readMergesIfAny(workspace, stored);
  const merged = judgeSources(workspace, { ...sources, unmerged: undefined }, stored);
  const input = planInput(workspace, sources, stored, { judged: judgeSources(workspace, sources, stored) });
  const addresses = await findPerson(
    typed,
    workspace,
    sources,
    withAuthorizations(stored, merged.authorizations),
    input,
  );

  // A merge from before the cut-off must not undo it later. Other merges are left to the apply, which reports on them.
  const judgesMerges = sources.history?.merges.some((merge) => concerns(merge, addresses));
  const judged = judgesMerges ? merged : { authorizations: authorizationsOf(stored), endings: [], approved: [] };
  const before = withAuthorizations(stored, judged.authorizations);
  const ended = addresses.map(
    (address) => [address, cutOffGrant(address, before, sources.files, workspace.today)] as const,
  );
  const authorizations = withGrants(judged.authorizations, new Map(ended));
  const after = withAuthorizations(stored, authorizations);

  const found = await Promise.all(addresses.map((address) => deactivationOf(address, before, after, workspace)));
  const changes = found.flat().map((change) => ({ ...change, reason: reason ?? change.reason }));
  const endsUnwritten = (address: string) =>
    !hasLeft(before.grants.get(address) ?? NO_GRANT) && !changes.some(({ userName }) => userName === address);
  const endings = addresses.filter(endsUnwritten).map((userName) => ({ userName, cause: "cut-off" as const, reason }));
  const claimed = addresses.filter((address) => isImportedOnly(stored.users.get(address)));

  const { plan: removals } = removalPlan({ ...input, verdict: { ...input.verdict, ...judged, authorizations } });
  const records = { ...removals.records, endings: [...removals.records.endings, ...endings] };
  return { plan: { ...removals, changes, claimed, records } satisfies Plan, addresses };
}
