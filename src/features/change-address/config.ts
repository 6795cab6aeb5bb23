// The change in the config: every key that can name an address or a domain.
import type { Draft } from "../../core/edit/draft.ts";
import { dataOf, editFile, keysAt, type RepositoryFiles } from "../../core/edit/pending-edit.ts";
import { type Edit, valueAt } from "../../core/edit/yaml.ts";
import { isIgnored } from "../../core/model/ignore.ts";
import type { State } from "../../core/model/state.ts";
import { isLeaving } from "../../core/model/user.ts";
import { type Problem, warning } from "../../lib/problem.ts";
import { cleanEmail } from "../../lib/text.ts";
import { type AddressChange, activeAccounts } from "./moves.ts";
import { renamed } from "./renaming.ts";

const itemsAt = (data: unknown, path: string[]) => [valueAt(data, path) || []].flat().map(String);

function addItems(data: unknown, path: string[], additions: string[]): Edit[] {
  const items = itemsAt(data, path);
  const missing = additions.filter((addition) => !items.map(cleanEmail).includes(addition));
  return missing.length > 0 ? [{ path, value: [...items, ...missing] }] : [];
}

/** Each item is changed in its place, and so keeps its comment. The value may also be one text, and no list. */
function replaceItems(data: unknown, path: string[], replacementOf: AddressChange["newAddressOf"]): Edit[] {
  const isList = Array.isArray(valueAt(data, path));
  return itemsAt(data, path).flatMap((item, index) => {
    const value = replacementOf(cleanEmail(item));
    return value ? { path: isList ? [...path, index] : path, value } : [];
  });
}

/** The old domain stays allowed while a file that is checked against the policy still has it. */
function domainEdits(data: unknown, { renaming, notMoved }: AddressChange, files: RepositoryFiles): Edit[] {
  const { from, to, isDomain } = renaming;
  const path = ["policy", "domains"];
  const { domains = [] } = files.config.policy;
  if (!isDomain || !domains.includes(from)) return [];
  const stayers = notMoved.flatMap(({ userName }) => files.userFiles.users.get(userName) ?? []);
  const isStillUsed = stayers.some((user) => !isLeaving(user, files.today));
  if (isStillUsed && domains.includes(to)) return [];
  const inPlace = replaceItems(data, path, (domain) => (domain === from ? to : undefined));
  if (!isStillUsed && !domains.includes(to) && inPlace.length > 0) return inPlace;
  return [{ path, value: [...domains.filter((domain) => isStillUsed || domain !== from), to] }];
}

/**
 * A protected account may own the token, which stops working when the account is deactivated, and the new account can
 * have no token before it exists. So the old one is ignored until someone has replaced the token.
 */
export function accountsKeptActive({ newAddressOf }: AddressChange, { config }: RepositoryFiles): string[] {
  return config.safety.protected.filter((address) => newAddressOf(address) && !isIgnored(config, address));
}

/** The old entries stay: to take one out would deactivate an account that still has its old address. */
function ignoreAdditions(change: AddressChange, files: RepositoryFiles, state: State) {
  const { config, userFiles } = files;
  const { renaming, moves } = change;
  const entries = renaming.isDomain ? config.ignore : [renaming.from].filter((from) => isIgnored(config, from));
  const addresses = [...userFiles.users.keys(), ...moves.map(({ to }) => to), ...activeAccounts(state)];
  const managed = addresses.filter((address) => !isIgnored(config, address));

  const additions = accountsKeptActive(change, files);
  const warnings: Problem[] = [];
  for (const entry of entries.flatMap((old) => renamed(old, renaming) ?? [])) {
    const covered = managed.find((address) => isIgnored({ ignore: [entry] }, address));
    if (covered) {
      const message = `\`${entry}\` is not added to \`ignore\`, since ${covered} would no longer be managed`;
      const remedy = "Add the new address of each account that this tool should leave alone.";
      warnings.push(warning(message, remedy, { file: config.file }));
    } else if (!isIgnored(config, entry)) additions.push(entry);
  }
  return { additions, warnings };
}

/** Adds the config to the draft. Returns the keys that changed. */
export function editConfig(draft: Draft, change: AddressChange, files: RepositoryFiles, state: State) {
  const { renaming, newAddressOf } = change;
  const data = dataOf(files, files.config.file);
  const addNewForms = (path: string[]) => {
    const additions = itemsAt(data, path).flatMap((item) => renamed(cleanEmail(item), renaming) ?? []);
    return addItems(data, path, additions);
  };
  const { additions, warnings } = ignoreAdditions(change, files, state);

  const edits = [
    ...domainEdits(data, change, files),
    ...addNewForms(["safety", "protected"]),
    ...addItems(data, ["ignore"], additions),
    ...keysAt(data, ["roles"]).flatMap((role) => replaceItems(data, ["roles", role, "managerEmail"], newAddressOf)),
    ...replaceItems(data, ["import", "exempt"], newAddressOf),
    // HR's list may have either address for a while.
    ...keysAt(data, ["import", "only"]).flatMap((header) => addNewForms(["import", "only", header])),
  ];
  editFile(draft, files, files.config.file, edits);
  const keys = edits.map(({ path }) => path.filter((step) => typeof step === "string").join("."));
  return { keys: [...new Set(keys)], warnings };
}
