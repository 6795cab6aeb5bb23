// Who moves, who keeps their address, and which moves are refused.

import type { RepositoryFiles } from "../../core/edit/pending-edit.ts";
import { requirePerson } from "../../core/edit/people.ts";
import { closest, didYouMean } from "../../core/input/suggest.ts";
import { hasLeft } from "../../core/model/grant.ts";
import { isIgnored } from "../../core/model/ignore.ts";
import { mayBeActive, type State } from "../../core/model/state.ts";
import { type DesiredUser, isLeaving, startsLater } from "../../core/model/user.ts";
import { command } from "../../lib/command-line.ts";
import { assertNoErrors, collectProblems, Failure, type Problem } from "../../lib/problem.ts";
import { domainOf, type Renaming, renamed } from "./renaming.ts";

export interface Move {
  user: DesiredUser;
  to: string;
  /** The account that the new one takes over from. Missing if this takes back a move that was never applied. */
  previously?: string;
  /** `startsOn` was the day of the move that is taken back. Left in the file, it would lock them out until then. */
  dropsStart: boolean;
}

export interface NotMoved {
  userName: string;
  reason: "left" | "ignored" | "no-file";
}

export interface AddressChange {
  renaming: Renaming;
  moves: Move[];
  notMoved: NotMoved[];
  /** What a line that names this address should say instead. Undefined if it should stay. */
  newAddressOf(address: string): string | undefined;
}

/** `owners` has each address that some file names under `previously`. */
interface Company extends RepositoryFiles {
  state: State;
  owners: Map<string | undefined, DesiredUser>;
}

export function activeAccounts({ users }: State): string[] {
  return [...users.keys()].filter((userName) => mayBeActive(users.get(userName)));
}

/** An account in use, or one that is only disabled for a leave. */
function hasAccount(address: string, { state }: Company): boolean {
  const recorded = state.users.get(address);
  return mayBeActive(recorded) || recorded?.beforeLeave !== undefined;
}

/** While an earlier move is not applied, the person's account is still the one under `previously`. */
function presentAccount(user: DesiredUser, company: Company): string {
  const { userName, previously, file } = user;
  const { userFiles, config, state } = company;
  if (!previously || userFiles.users.has(previously)) return userName;
  if (!hasAccount(userName, company)) {
    return state.users.has(userName) && !hasAccount(previously, company) ? userName : previously;
  }
  if (!mayBeActive(state.users.get(previously)) || isIgnored(config, previously)) return userName;
  const remedy = `Wait until an apply has deactivated ${previously}, and run this again.`;
  throw new Failure(`the change from ${previously} to ${userName} is not finished`, remedy, { file });
}

/** A file at such an address would be given someone else's account, with all that it owns. */
function whyTaken(address: string, user: DesiredUser, { userFiles, config, state, owners }: Company) {
  const holder = userFiles.users.get(address);
  const owner = owners.get(address);
  if (holder) return `${holder.file} has it`;
  if (isIgnored(config, address)) return "it is in `ignore`";
  if (owner) return owner === user ? undefined : `it is the old address of ${owner.userName}`;
  if (config.safety.protected.includes(address)) return "it is a protected account";
  return state.users.has(address) ? "Totango has an account with it, which has no file" : undefined;
}

function moveOf(user: DesiredUser, to: string, company: Company): Move {
  const { userName, file } = user;
  const why = whyTaken(to, user, company);
  if (why) {
    const other = command("change-address", userName, "OTHER-ADDRESS");
    const remedy = `Choose another address, with ${other}. If both accounts are theirs, keep one file, and write in it \`userName: ${to}\` and \`previously: ${userName}\`.`;
    throw new Failure(`${userName} cannot become ${to}: ${why}`, remedy, { file });
  }
  const previously = presentAccount(user, company);
  if (previously !== to) return { user, to, previously, dropsStart: false };
  return { user, to, dropsStart: startsLater(user, company.today) && hasAccount(to, company) };
}

/** The state counts too, as for someone who was cut off: a file that names a leaver in `previously` is held. */
function isLeaver(user: DesiredUser, { state, today }: Company): boolean {
  const grant = state.grants.get(user.userName);
  return isLeaving(user, today) || (grant !== undefined && hasLeft(grant));
}

function reasonToStay(userName: string, company: Company): NotMoved["reason"] | undefined {
  const user = company.userFiles.users.get(userName);
  if (isIgnored(company.config, userName)) return "ignored";
  if (!user) return "no-file";
  return isLeaver(user, company) ? "left" : undefined;
}

/** Those with a file or an active account, and those whom the config or a manager line names. */
function knownAddresses({ userFiles, config, state }: Company): Set<string> {
  const active = activeAccounts(state);
  const managers = [...userFiles.users.values()].flatMap(({ fields }) => fields.managerEmail ?? []);
  return new Set([...userFiles.users.keys(), ...active, ...managers, ...config.safety.protected, ...config.ignore]);
}

/** Also so that a command can be run again, or can finish what was begun by hand. */
function hasMoved(address: string, renaming: Renaming, { userFiles, owners }: Company): boolean {
  const owner = owners.get(address);
  return owner !== undefined && owner.userName === renamed(address, renaming) && !userFiles.users.has(address);
}

function assertDomainInUse(renaming: Renaming, known: Set<string>, { owners }: Company): void {
  const domains = new Set([...known, ...owners.keys()].flatMap((address) => (address ? domainOf(address) : [])));
  if (domains.has(renaming.from)) return;
  const message = `nobody has an address at ${renaming.from}${didYouMean(closest(renaming.from, domains))}`;
  throw new Failure(message, "Give the old domain first, and then the new one.");
}

function assertMayMove(renaming: Renaming, company: Company): void {
  const { from } = renaming;
  if (isIgnored(company.config, from) || hasMoved(from, renaming, company)) return;
  const user = requirePerson(from, company, "Give the old address first, and then the new one.");
  if (!isLeaver(user, company)) return;
  const remedy =
    "If they come back, give them access again at this address first. Change the address after that apply.";
  throw new Failure(`${from} has left, so their address is not changed`, remedy, { file: user.file });
}

/** Throws every refusal at once. */
export function findMoves(renaming: Renaming, files: RepositoryFiles, state: State): AddressChange {
  const { users, texts, problems: fileProblems } = files.userFiles;
  // A file that cannot be read, or a second file for one address, would be left behind.
  if (texts.size > users.size) assertNoErrors(fileProblems);
  const company = { ...files, state, owners: new Map([...users.values()].map((user) => [user.previously, user])) };
  const known = knownAddresses(company);
  if (renaming.isDomain) assertDomainInUse(renaming, known, company);
  else assertMayMove(renaming, company);

  const moves: Move[] = [];
  const notMoved: NotMoved[] = [];
  const problems: Problem[] = [];
  for (const userName of [...known].sort()) {
    const to = renamed(userName, renaming);
    const user = users.get(userName);
    if (!to || (!user && company.owners.has(userName))) continue;
    const reason = reasonToStay(userName, company);
    if (reason) notMoved.push({ userName, reason });
    else if (user) collectProblems(problems, () => moves.push(moveOf(user, to, company)));
  }
  assertNoErrors(problems);

  function newAddressOf(address: string): string | undefined {
    const reason = reasonToStay(address, company);
    const follows = reason === undefined || reason === "ignored" || hasMoved(address, renaming, company);
    return follows ? renamed(address, renaming) : undefined;
  }
  return { renaming, moves, notMoved, newAddressOf };
}
