// The four writes.
import { messageOf } from "../model/problem.ts";
import type { Fields, LiveUser } from "../model/user.ts";
import type { Answer, Caller } from "./caller.ts";
import type { Dialect } from "./dialects.ts";
import { isScimError, isSuccess } from "./http.ts";
import { idIn } from "./live.ts";
import type { Reader } from "./reader.ts";

export interface WriteResult {
  /** `no-such-user` is a 404 in SCIM's words. `not-found` is any other 404, which a wrong base URL gives too. */
  kind: "accepted" | "conflict" | "no-such-user" | "not-found" | "refused" | "no-reply" | "unsent";
  reason: string;
  /** An attempt that did not succeed may still have landed. */
  inDoubt: boolean;
}

export interface Writer {
  /** Whether a write was accepted, or met a conflict, which shows that the base URL is right. */
  isUrlProven: boolean;
  create(userName: string, fields: Fields): Promise<WriteResult>;
  patch(userName: string, fields: Fields): Promise<WriteResult>;
  replace(userName: string, fields: Fields, extras?: LiveUser["extras"]): Promise<WriteResult>;
  deactivate(userName: string): Promise<WriteResult>;
}

export const isNotFound = ({ kind }: WriteResult) => kind === "no-such-user" || kind === "not-found";

function kindOf(result: Answer["result"]): WriteResult["kind"] {
  if (!result) return "unsent";
  if (result.status === undefined) return result.cause === "not-connected" ? "refused" : "no-reply";
  if (isSuccess(result)) return "accepted";
  if (result.status === 404) return isScimError(result) ? "no-such-user" : "not-found";
  return result.status === 409 ? "conflict" : "refused";
}

/** Specified: the path holds the email address. Its @ needs no escape, and the samples have none. */
function userPath(address: string): string {
  return `/Users/${encodeURIComponent(address).replaceAll("%40", "@")}`;
}

export function createWriter(caller: Caller, dialect: Dialect, reader: Reader): Writer {
  function toResult({ result, inDoubt }: Answer): WriteResult {
    const kind = kindOf(result);
    writer.isUrlProven ||= kind === "accepted" || kind === "conflict";
    return { kind, inDoubt, reason: kind === "accepted" ? "" : caller.describe(result) };
  }

  async function updateById(method: "PATCH" | "PUT", userName: string, body: unknown): Promise<WriteResult> {
    const send = async (id: string) => toResult(await caller.call(method, userPath(id), body));
    const known = reader.ids.get(userName);
    const first = known ? await send(known) : undefined;
    if (first && !isNotFound(first)) return first;

    // An id that is gone does not show that the person is: the account may have been made anew.
    const inDoubt = first?.inDoubt ?? false;
    try {
      const live = await reader.find(userName);
      if (!live) return { kind: "no-such-user", reason: "Totango has no such user", inDoubt };
      if (!live.id)
        return { kind: "refused", reason: "Totango shows no id for this user; try `dialect: totango`", inDoubt };
      const second = await send(live.id);
      return { ...second, inDoubt: inDoubt || second.inDoubt };
    } catch (cause) {
      return { kind: "refused", reason: `their id is needed, but ${messageOf(cause)}`, inDoubt };
    }
  }

  async function update(method: "PATCH" | "PUT", userName: string, body: unknown): Promise<WriteResult> {
    if (dialect.addressedBy === "id") return updateById(method, userName, body);
    return toResult(await caller.call(method, userPath(userName), body));
  }

  const writer: Writer = {
    isUrlProven: false,
    async create(userName, fields) {
      const answer = await caller.call("POST", "/Users", dialect.create(userName, fields));
      const id = answer.result?.status === 201 ? idIn(answer.result.json) : undefined;
      if (id) reader.ids.set(userName, id);
      return toResult(answer);
    },
    patch: (userName, fields) => update("PATCH", userName, dialect.patch(fields)),
    replace: (userName, fields, extras) => update("PUT", userName, dialect.replace(userName, fields, extras)),
    deactivate: (userName) => update("PATCH", userName, dialect.deactivate()),
  };
  return writer;
}
