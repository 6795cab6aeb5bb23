// The change in the user files: addresses, `previously`, manager lines and the files' names.
import { posix } from "node:path";
import type { Draft } from "../../core/edit/draft.ts";
import { slug } from "../../core/edit/naming.ts";
import { editUser, type RepositoryFiles } from "../../core/edit/pending-edit.ts";
import type { KeyEdits } from "../../core/edit/user-file.ts";
import type { DesiredUser } from "../../core/model/user.ts";
import type { AddressChange, Move } from "./moves.ts";

/** The ways to name a file after an address: `ana`, `ana-example.com` and `ana@example.com`. */
const NAME_STYLES = [
  (address: string) => slug(address.slice(0, address.indexOf("@"))),
  (address: string) => slug(address),
  (address: string) => address.split("@").map(slug).join("@"),
];

/** The same for two paths that a file system which ignores case, or a reader, would confuse. */
const pathKey = (file: string) => file.toLowerCase().replace(/\.ya?ml$/, "");

/** A file that is named after its address follows it, within its folder. Any other keeps its name. */
function newPath({ user, to }: Move, taken: Set<string>): string {
  const { dir, name, ext } = posix.parse(user.file);
  const style = NAME_STYLES.findIndex((nameOf) => nameOf(user.userName) === name.toLowerCase());
  if (style < 0) return user.file;
  const paths = NAME_STYLES.slice(style).map((nameOf) => posix.join(dir, nameOf(to) + ext));
  const isOwn = (path: string) => pathKey(path) === pathKey(user.file);
  const path = paths.find((each) => isOwn(each) || !taken.has(pathKey(each)));
  return path === undefined || isOwn(path) ? user.file : path;
}

function moveEdit({ to, previously, dropsStart }: Move): KeyEdits {
  return { userName: to, previously: previously ?? null, startsOn: dropsStart ? null : undefined };
}

/** A manager who comes from a role is changed in the config. */
function managerEdit({ fields, fromRole }: DesiredUser, { newAddressOf }: AddressChange): KeyEdits {
  const own = fromRole?.managerEmail ? undefined : fields.managerEmail;
  return { managerEmail: own && newAddressOf(own) };
}

function renameFiles(draft: Draft, moves: Move[], { userFiles }: RepositoryFiles): void {
  const taken = new Set([...userFiles.texts.keys()].map(pathKey));
  for (const move of moves) {
    const { file } = move.user;
    const path = newPath(move, taken);
    const revision = draft.get(file);
    if (!revision || path === file) continue;
    taken.add(pathKey(path));
    draft.delete(file);
    draft.set(path, { ...revision, renamedFrom: file });
  }
}

export function editUserFiles(change: AddressChange, files: RepositoryFiles): Draft {
  const draft: Draft = new Map();
  const moves = new Map(change.moves.map((move) => [move.user, move]));
  for (const user of files.userFiles.users.values()) {
    const move = moves.get(user);
    const edits = managerEdit(user, change);
    if (move) editUser(draft, files, user, { ...edits, ...moveEdit(move) });
    else if (edits.managerEmail) editUser(draft, files, user, edits);
  }
  renameFiles(draft, change.moves, files);
  return draft;
}
