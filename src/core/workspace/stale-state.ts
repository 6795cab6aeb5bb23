// A state that is behind what was applied. A plan made from it would say "no changes" while someone keeps their rights.
import { command } from "../../lib/command-line.ts";
import type { Repository } from "../../lib/git/repository.ts";
import { error, type Problem } from "../../lib/problem.ts";
import type { Config } from "../model/config.ts";
import type { Plan } from "../model/plan.ts";
import type { State } from "../model/state.ts";
import { type DesiredUser, type DesiredUsers, FIELDS, isLeaving, sameValue } from "../model/user.ts";
import { branchStore } from "../state/branch-store.ts";
import { parseState } from "../state/format.ts";
import { tenantUrlsOf } from "./departed.ts";
import type { Commit, Timeline } from "./timeline.ts";
import type { Workspace } from "./workspace.ts";

function refreshRemedy(): string {
  return `On GitHub, run the workflow "Totango apply" with \`refresh\` ticked. Or run ${command("apply --refresh")}. Both make Totango match the files, and undo changes made by hand.`;
}

const locationOf = ({ state }: Config) => `${state.branch ?? "the work tree"}:${state.file}`;

/** The commits that kept this tenant's state somewhere else, after the config had named this state. */
function commitsWithOtherState(config: Config, unapplied: Commit[]): Commit[] {
  const urls = tenantUrlsOf(config.tenant, unapplied);
  const isOurs = (other: Config) => locationOf(other) === locationOf(config);
  const sinceOurs = unapplied.slice(0, unapplied.findLastIndex(({ before }) => isOurs(before.config)) + 1);
  return sinceOurs.filter(({ after }) => !isOurs(after.config) && urls.has(after.config.tenant.url));
}

/** Undefined if it is gone, or was never on a branch. */
async function readOtherState(repository: Repository, { state }: Config): Promise<State | undefined> {
  const store = state.branch ? branchStore(repository, state.branch, state.file) : undefined;
  const text = await store?.read("state");
  return store && text ? parseState(text, store.name) : undefined;
}

function knowsMore(other: State, ours: State): boolean {
  return [...other.users].some(([userName, entry]) =>
    FIELDS.some((field) => !sameValue(entry[field], ours.users.get(userName)?.[field])),
  );
}

/** An error if `state:` in the config was changed and changed back, and something may have been applied in between. */
export async function otherStateErrors(workspace: Workspace, timeline: Timeline): Promise<Problem[]> {
  const { state } = await workspace.snapshot();
  const { repository, names } = await workspace.storage();
  if (!repository || state.serial === 0) return [];
  const commits = commitsWithOtherState(workspace.config, await timeline.unapplied());
  const changedPeople = commits.some(({ before, after }) => before.users.size + after.users.size > 0);
  const configs = new Map(commits.map(({ after }) => [locationOf(after.config), after.config]));
  for (const [location, config] of configs) {
    const other = await readOtherState(repository, config);
    if (other ? !knowsMore(other, state) : !changedPeople) continue;
    const message = `the state in ${names.state} is behind: it lacks what was applied while the state was kept in ${location}`;
    return [error(message, refreshRemedy(), workspace.locate(["state"]))];
  }
  return [];
}

/** `name` completes "is still ...". */
const RIGHTS = [
  { field: "isActive", name: "active", isGiven: (user: DesiredUser, today: string) => !isLeaving(user, today) },
  { field: "isAdmin", name: "an admin", isGiven: (user: DesiredUser) => user.fields.isAdmin === true },
] as const;

/** The people who got a right in the files since the state's commit, and have it neither in the files nor in the state. */
async function givenAndTakenAway(
  { field, isGiven }: (typeof RIGHTS)[number],
  workspace: Workspace,
  timeline: Timeline,
) {
  const { state } = await workspace.snapshot();
  const gives = ({ users }: { users: DesiredUsers }, userName: string) => {
    const user = users.get(userName);
    return user !== undefined && isGiven(user, workspace.today);
  };
  const commits = state.commit ? await timeline.unapplied() : [];
  const given = commits.flatMap(({ before, after }) =>
    [...after.users.keys()].filter((userName) => gives(after, userName) && !gives(before, userName)),
  );
  return [...new Set(given)].filter((userName) => {
    const recorded = state.users.get(userName);
    return recorded && !recorded[field] && !recorded.progress && !gives(workspace.userFiles(), userName);
  });
}

/** If an older copy of the state was put back, only Totango shows that such a right was applied. Nobody else is read. */
async function unrecordedRightErrors(workspace: Workspace, timeline: Timeline, plan: Plan): Promise<Problem[]> {
  const deactivated = plan.changes.filter(({ action }) => action === "deactivate").map(({ userName }) => userName);
  const skipped = new Set([...workspace.config.ignore, ...deactivated]);
  const { reader } = await workspace.tenant();
  const problems: Problem[] = [];
  for (const right of RIGHTS) {
    for (const userName of await givenAndTakenAway(right, workspace, timeline)) {
      // A tenant that cannot be read gives no evidence either way.
      const live = skipped.has(userName) ? undefined : await reader.find(userName).catch(() => undefined);
      if (!live?.fields[right.field] || live.fields.isActive === false) continue;
      const message = `${userName} is still ${right.name} in Totango, and the state does not know it: the state is behind`;
      problems.push(error(message, refreshRemedy(), { userName }));
    }
  }
  return problems;
}

/** Both checks, for a run that can reach Totango. */
export async function staleStateErrors(workspace: Workspace, timeline: Timeline, plan: Plan): Promise<Problem[]> {
  const errors = await otherStateErrors(workspace, timeline);
  return errors.length > 0 ? errors : unrecordedRightErrors(workspace, timeline, plan);
}
