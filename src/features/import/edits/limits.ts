// Which of the list's edits break a cap or a policy. The weekly job leaves those out, so that no leaver waits for them.
import type { Policy } from "../../../core/model/config.ts";
import { type DesiredUser, isLeaving } from "../../../core/model/user.ts";
import { capsOf } from "../../../core/plan/usage.ts";
import type { UserFiles } from "../../../core/users/user-files.ts";
import { isError, type ProblemText } from "../../../lib/problem.ts";

/** By file. */
type Obstacles = Map<string, ProblemText>;

/** A start or a return that is still to come holds a seat already. Whoever comes last in `edited` goes without. */
function overCaps(edited: string[], before: UserFiles, after: UserFiles, policy: Policy, today: string): Obstacles {
  const obstacles: Obstacles = new Map();
  for (const { counts, limit, what, path } of capsOf(policy)) {
    const holds = (user: DesiredUser) => !isLeaving(user, today) && counts(user.fields);
    const holders = ({ users }: UserFiles) => new Set([...users.values()].filter(holds).map(({ file }) => file));
    const [had, have] = [holders(before), holders(after)];
    const excess = have.size - Math.max(limit, had.size);
    if (excess <= 0) continue;
    const message = `they need ${what}, and ${path.join(".")} allows only ${limit}`;
    const remedy = `Take that from someone else, or raise ${path.join(".")} in the config.`;
    const gainers = edited.filter((file) => have.has(file) && !had.has(file));
    for (const file of gainers.slice(-excess)) obstacles.set(file, { message, remedy });
    // Those who go without may have counted towards the next cap too.
    break;
  }
  return obstacles;
}

/** Some of the obstacles, if there are any. Ask again without those edits. */
export function findObstacles(
  edited: string[],
  before: UserFiles,
  after: UserFiles,
  policy: Policy,
  today: string,
): Obstacles {
  const files = new Set(edited);
  const errors = after.problems.filter((problem) => isError(problem) && files.has(problem.file ?? ""));
  if (errors.length === 0) return overCaps(edited, before, after, policy, today);
  return new Map(errors.map(({ file = "", message, remedy }) => [file, { message, remedy }]));
}
