// What happens outside the files: changes by hand in the tenant, a deleted state, and applies that are not the usual one.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { EXT } from "../support/world.ts";
import { addressOf, NAMES } from "./edits.ts";
import { STATE_BRANCH } from "./world.ts";

/** One for each question that the job asks about a merge, and one for all. */
const QUESTIONS = [
  /permission$/,
  /reviews$/,
  /commits\/\w+\/pulls/,
  /pulls\/\d+\/commits/,
  /activity/,
  /issues\/\d+$/,
  /./,
];

export const withRefusal = (random) => ({
  refuses: { pattern: random.pick(QUESTIONS), status: random.pick([403, 403, 404]) },
});
export const inTerminal = (random) => ({ terminal: random.pick(["with a token", "with no token", "skipping"]) });

/** The options of an apply. */
export function anyApply(random) {
  if (random.odds(0.12)) return withRefusal(random);
  if (random.odds(0.12)) return inTerminal(random);
  return { refresh: random.odds(0.1) };
}

/** Enables one of someone's accounts, makes it an admin or locks it. An admin whom no file names appears too. */
export function changeByHand(world, name = world.random.pick([world.focus, ...NAMES])) {
  const { tenant, random, model } = world;
  const stranger = addressOf("stranger");
  tenant.accounts.set(stranger, { userName: stranger, [EXT]: { isActive: true, isAdmin: true } });
  const account = random.pick([...tenant.accounts.values()].filter(({ userName }) => userName.startsWith(name)));
  if (!account) return;
  const { isActive, isAdmin } = account[EXT];
  const locks = isActive && (isAdmin || random.odds(0.25));
  const flags = isActive && !locks ? { isAdmin: true } : { isActive: !locks };
  Object.assign(account[EXT], flags);
  if ("active" in account) account.active = !locks;
  world.log(`by hand, ${account.userName} gets ${JSON.stringify(flags)}`);
  model.changedByHand(locks ? { lockedOut: name } : { letIn: name });
}

export function deleteState(world) {
  world.log("the state branch is deleted");
  rmSync(join(world.origin.bare, "refs/heads", STATE_BRANCH));
  world.isStateDeleted = true;
}

export function restoreState(world) {
  world.log("the state branch is restored from its backup");
  world.origin.setRef(`refs/heads/${STATE_BRANCH}`, world.backup());
  world.isStateDeleted = false;
}
