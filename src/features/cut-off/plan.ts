// The plan of a cut-off: one person's grants end, and each account of theirs that may be in use is deactivated.
import { similarAddress } from "../../core/edit/people.ts";
import { hasFile } from "../../core/grants/declarations.ts";
import { didYouMean } from "../../core/input/suggest.ts";
import type { Change } from "../../core/model/change.ts";
import { mayLogIn } from "../../core/model/drift.ts";
import { type Ending, hasLeft, NO_GRANT, withGrants } from "../../core/model/grant.ts";
import { type Plan, partOf } from "../../core/model/plan.ts";
import {
  authorizationsOf,
  isImportedOnly,
  mayHaveAccount,
  type State,
  withAuthorizations,
} from "../../core/model/state.ts";
import { revocation } from "../../core/plan/changes.ts";
import { removalPlan } from "../../core/plan/plan.ts";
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

/** `state` has the ended grants. An account that the record shows as off is looked at, since it may be on by hand. */
async function deactivationOf(address: string, state: State, { reader }: Tenant, workspace: Workspace) {
  const change = revocation(address, state, workspace.uncheckedUserFiles().users);
  if (mayHaveAccount(state.users.get(address), state.grants.get(address)?.access.ended as Ending)) return change;
  const found = (await reader.findAll([address])).get(address);
  if (found instanceof Failure) return change;
  return mayLogIn(found)
    ? ({ ...change, fields: [{ field: "isActive", old: true, new: false }] } satisfies Change)
    : undefined;
}

/** Every address that the person has by the merges, or by the files here, which may be older or newer. */
function findPerson(typed: string, workspace: Workspace, sources: Sources, state: State) {
  const merged = judgeSources(workspace, { ...sources, unmerged: undefined }, state);
  const input = planInput(workspace, sources, state, { judged: judgeSources(workspace, sources, state) });
  const views = [merged.authorizations, input.verdict.proposed].map((each) => withAuthorizations(state, each));
  const all = [...new Set(views.flatMap((view) => addressesOf(typed, view)))];
  const isManaged = (address: string) => !isExempt(address, views[0] as State, workspace.config);
  const refused = [typed, all[0] as string].find((address) => !isManaged(address));
  if (refused) throw ignoredFailure(refused);
  return { addresses: all.filter(isManaged), merged, input };
}

/** Throws if this person may not be cut off. `addresses` has their present one first. */
export async function planCutOff({ address: typed, reason }: CutOffRequest, workspace: Workspace, stored: State) {
  const tenant = await workspace.tenant();
  const sources = await readMergesIfAny(workspace, stored);
  const { files, history, unmerged } = sources;
  const { addresses, merged, input } = findPerson(typed, workspace, sources, stored);
  assertNotProtected(addresses, [workspace.config, unmerged?.before.config ?? workspace.config], tenant.owner);
  const isKnown = (address: string) =>
    stored.users.has(address) || stored.grants.has(address) || hasFile(files, address);
  if (addresses.length === 1 && !isKnown(typed) && !merged.authorizations.grants.has(typed))
    await assertHasAccount(typed, tenant, workspace);

  // A merge from before the cut-off must not undo it later. Other merges are left to the apply, which reports on them.
  const judgesMerges = history?.merges.some((merge) => concerns(merge, addresses));
  const judged = judgesMerges ? merged : { authorizations: authorizationsOf(stored), endings: [], approved: [] };
  const before = withAuthorizations(stored, judged.authorizations);
  const ended = new Map(addresses.map((address) => [address, cutOffGrant(address, before, files, workspace.today)]));
  const authorizations = withGrants(judged.authorizations, ended);
  const verdict = { ...input.verdict, ...judged, authorizations, proposed: authorizations, unapproved: [] };
  const plan: Plan = partOf(removalPlan({ ...input, verdict }).plan, []);

  for (const userName of addresses) {
    const change = await deactivationOf(userName, withAuthorizations(stored, authorizations), tenant, workspace);
    const hadLeft = hasLeft(stored.grants.get(userName) ?? NO_GRANT);
    const takesBack = (hadLeft && change?.fields[0]?.old && !stored.users.get(userName)?.isActive) || undefined;
    if (change) plan.changes.push({ ...change, reason: reason ?? change.reason, takesBack });
    else if (!hasLeft(before.grants.get(userName) ?? NO_GRANT))
      plan.records.endings.push({ userName, cause: "cut-off", reason });
  }
  const claimed = addresses.filter((address) => isImportedOnly(stored.users.get(address)));
  return { plan: { ...plan, claimed }, addresses };
}
