// The calls that one change takes.
import { activates, type Change, erasedFields, removesAdmin } from "../model/change.ts";
import { messageOf } from "../model/problem.ts";
import type { RecordedUser } from "../model/state.ts";
import { type Fields, isNamePart, type LiveUser, NAME_PARTS, setField } from "../model/user.ts";
import { NoReads } from "../totango/reader.ts";
import type { Tenant } from "../totango/tenant.ts";
import { isNotFound, type WriteResult } from "../totango/writer.ts";
import { preservationNotes, replacementFields } from "./replacement.ts";

export interface Sent extends WriteResult {
  adopted?: boolean;
  /** It was accepted in an earlier run, so an admin has had time to change the account since. */
  isOld?: boolean;
  notes?: string[];
}

export interface Sending {
  change: Change;
  recorded: RecordedUser;
  tenant: Tenant;
  isProtected: boolean;
}

function refusal(reason: string): Sent {
  return { kind: "refused", reason, inDoubt: false };
}

/** The result of a later call, for a change of which an earlier call may have landed. */
function following(earlier: Sent, later: Sent): Sent {
  return {
    ...later,
    inDoubt: later.inDoubt || earlier.inDoubt || (earlier.kind === "accepted" && later.kind !== "accepted"),
  };
}

/** The changed fields that have a value. `name` goes whole. */
function patchFields({ fields, desired }: Change): Fields {
  const patch: Fields = {};
  for (const { field, new: value, byDefault } of fields) if (!byDefault) setField(patch, field, value);
  if (fields.some(({ field }) => isNamePart(field))) {
    for (const part of NAME_PARTS) setField(patch, part, desired[part]);
  }
  return patch;
}

/** A name goes whole, so a part that the file leaves out is carried over, where the tenant shows it. */
async function patch({ change, tenant }: Sending, fields: Fields): Promise<Sent> {
  const [missing, alsoMissing] = NAME_PARTS.filter((part) => !fields[part]);
  if (!missing || alsoMissing) return tenant.writer.patch(change.userName, fields);
  const live = await tenant.reader.find(change.userName).catch(() => undefined);
  return tenant.writer.patch(change.userName, { ...fields, [missing]: live?.fields[missing] });
}

/** Patches the declared fields, which is safe on any account. With none to send, it sends the recorded admin flag. */
function patchDeclared(sending: Sending): Promise<Sent> {
  const { change, recorded } = sending;
  const fields = { ...change.desired, ...patchFields(change) };
  return patch(sending, Object.keys(fields).length > 0 ? fields : { isAdmin: recorded.isAdmin ?? false });
}

async function put({ change, recorded, tenant, isProtected }: Sending, live: LiveUser | undefined): Promise<Sent> {
  const fields = replacementFields(change, recorded, live);
  const isOwner = change.userName === tenant.owner;
  const mayBeAdmin = live?.fields.isAdmin ?? (isOwner || change.desired.isAdmin === undefined);
  if ((isProtected || isOwner) && mayBeAdmin && !fields.isAdmin) {
    return refusal(
      "a replace could take admin rights from this protected account. Declare `isAdmin` in its file as it is in Totango",
    );
  }
  const result = await tenant.writer.replace(change.userName, fields, live?.extras);
  return result.kind === "accepted"
    ? { ...result, notes: preservationNotes(change, live, tenant.reader.visible) }
    : result;
}

async function replace(sending: Sending, knownToExist = false): Promise<Sent> {
  const { change, tenant } = sending;
  let live: LiveUser | undefined;
  try {
    live = await tenant.reader.find(change.userName);
  } catch (cause) {
    return cause instanceof NoReads
      ? put(sending, undefined)
      : refusal(`a replace must read the account first, but ${messageOf(cause)}`);
  }
  if (live) return put(sending, live);
  if (knownToExist) {
    const hint = activates(change)
      ? "Apply again in a moment"
      : "If they were disabled by hand, enable them or write `isActive: false`";
    return refusal(`Totango does not list this account, so a replace would erase what it holds. ${hint}`);
  }
  // Not listed may mean deleted or disabled, and a blind replace would undo a lock-out. A patch tells which.
  const probe = await patchDeclared(sending);
  return probe.kind === "accepted" ? following(probe, await replace(sending, true)) : probe;
}

async function adopt(sending: Sending, conflict: Sent): Promise<Sent> {
  const { change, tenant, isProtected } = sending;
  if (isProtected && removesAdmin(change)) {
    const live = await tenant.reader.find(change.userName).catch(() => undefined);
    if (live?.fields.isAdmin !== false) {
      const reason =
        "this protected account exists, and adopting it could take away its admin rights. Write `isAdmin: true`";
      return following(conflict, refusal(reason));
    }
  }
  let result = following(conflict, await patchDeclared(sending));
  // No such user: the conflict was about something else, such as an external id.
  if (isNotFound(result)) return following(result, conflict);
  if (result.kind === "accepted" && erasedFields(change).length > 0)
    result = following(result, await replace(sending, true));
  return { ...result, adopted: true };
}

async function create(sending: Sending): Promise<Sent> {
  const { change, tenant } = sending;
  const result = await tenant.writer.create(change.userName, { isAdmin: false, ...change.desired, isActive: true });
  if (result.kind === "conflict") return adopt(sending, result);
  // A 404 on the collection is about the URL, not about this person.
  return isNotFound(result) ? { ...result, kind: "refused", reason: `${result.reason}. Check tenant.url` } : result;
}

export async function sendChange(sending: Sending): Promise<Sent> {
  const { change, tenant } = sending;
  if (change.userName === tenant.owner && (change.action === "deactivate" || removesAdmin(change))) {
    return refusal(
      "this is the TOTANGO_USERNAME account, and the change would lock this tool out. Use another admin's credentials",
    );
  }
  switch (change.action) {
    case "create":
      return create(sending);
    case "patch":
      return patch(sending, patchFields(change));
    case "replace":
      return replace(sending);
    case "deactivate":
      return tenant.writer.deactivate(change.userName);
  }
}
