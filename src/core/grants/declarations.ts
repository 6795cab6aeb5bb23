// What the files declare, as far as each one can be trusted.
import type { Config } from "../model/config.ts";
import type { MergeRef } from "../model/grant.ts";
import { isIgnored } from "../model/ignore.ts";
import type { DesiredUser } from "../model/user.ts";

export interface DeclaredUser extends DesiredUser {
  /** Their role cannot be read, so neither can whether it makes them an admin. */
  hasUnknownRole?: true;
}

/** One user file. It has no `user` if an error leaves its person's rights in doubt. */
export interface FileReading {
  user?: DeclaredUser;
  /** The addresses that a file without a `user` may belong to. */
  owners?: string[];
}

/** The config and some or all of the people, at one commit or in the work tree. */
export interface Declarations {
  config: Config;
  users: ReadonlyMap<string, DeclaredUser>;
  /** People whose own file cannot be read, or who have two. */
  unreadable: ReadonlySet<string>;
  /** Some file cannot be read, so it could belong to anyone who has none. */
  hasUnreadable: boolean;
}

/** What a commit, a merge or a pull request does. */
export type Effect<Side> = Record<"before" | "after", Side>;

/** A pull request, or a commit that was pushed directly. Its two sides have only the people whom it concerns. */
export interface Merge extends MergeRef, Effect<Declarations> {
  /** The people whose own file it changes, if only by a comment. */
  touched: ReadonlySet<string>;
  /** Those whose file is new, and is neither one that could not be read nor one that was saved elsewhere. */
  added?: string[];
  /** It has the marks that merging a pull request leaves. */
  looksMerged?: boolean;
}

/** `othersAreUnreadable` is about the files that are not among `readings`. */
export function declarationsOf(config: Config, readings: Iterable<FileReading>, othersAreUnreadable = false) {
  const users = new Map<string, DeclaredUser>();
  const unreadable = new Set<string>();
  let hasUnreadable = othersAreUnreadable;
  for (const { user, owners = [] } of readings) {
    if (!user) hasUnreadable = true;
    else if (users.has(user.userName)) unreadable.add(user.userName);
    else users.set(user.userName, user);
    for (const owner of owners) unreadable.add(owner);
  }
  for (const userName of unreadable) users.delete(userName);
  return { config, users, unreadable, hasUnreadable: hasUnreadable || unreadable.size > 0 } satisfies Declarations;
}

/** Whether a file, readable or not, is this address's own. */
export function hasFile({ users, unreadable }: Declarations, userName: string): boolean {
  return users.has(userName) || unreadable.has(userName);
}

export function ignores({ config }: Declarations, userName: string): boolean {
  return isIgnored(config, userName);
}

/** The same files, but only those of these people. */
export function restrictTo(files: Declarations, userNames: ReadonlySet<string>): Declarations {
  const users = new Map<string, DeclaredUser>();
  for (const userName of userNames) {
    const user = files.users.get(userName);
    if (user) users.set(userName, user);
  }
  return { ...files, users, unreadable: new Set([...files.unreadable].filter((userName) => userNames.has(userName))) };
}

/** Whether a merge changes anything that a plan is made from. */
export function concernsPeople({ before, after }: Merge): boolean {
  const sizes = [before, after].map(({ users, unreadable }) => users.size + unreadable.size);
  return before.config !== after.config || sizes.some(Boolean) || before.hasUnreadable !== after.hasUnreadable;
}
