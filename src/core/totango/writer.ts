// The four writes.
import { messageOf } from "../../lib/problem.ts";
import type { FieldName, Fields, LiveUser } from "../model/user.ts";
import type { Caller } from "./caller.ts";
import type { Dialect } from "./dialects.ts";
import { isScimError, isSuccess, userPath } from "./http.ts";
import { idIn } from "./live.ts";
import { NoReads } from "./queries.ts";
import type { Reader } from "./reader.ts";
import type { CallResult } from "./retry.ts";

type Method = "PATCH" | "PUT";

export interface WriteResult {
  /** `no-such-user` is a 404 in SCIM's words. `not-found` is any other 404, which a wrong base URL gives too. */
  kind: "accepted" | "conflict" | "no-such-user" | "not-found" | "refused" | "no-reply" | "unsent";
  reason: string;
  httpStatus?: number;
  /** A try that did not succeed may still have taken effect. */
  isOutcomeUnknown: boolean;
}

export interface Writer {
  /** Whether a write was accepted, or met a conflict, which shows that the base URL is right. */
  isUrlProven: boolean;
  create(userName: string, fields: Fields): Promise<WriteResult>;
  patch(userName: string, fields: Fields): Promise<WriteResult>;
  replace(userName: string, fields: Fields, extras?: LiveUser["extras"], erased?: FieldName[]): Promise<WriteResult>;
  deactivate(userName: string): Promise<WriteResult>;
}

export const isNotFound = ({ kind }: { kind: string }) => kind === "no-such-user" || kind === "not-found";

function kindOf(result: CallResult["result"]): WriteResult["kind"] {
  if (!result) return "unsent";
  if (result.status === undefined) return result.cause === "not-connected" ? "refused" : "no-reply";
  if (isSuccess(result)) return "accepted";
  if (result.status === 404) return isScimError(result) ? "no-such-user" : "not-found";
  return result.status === 409 ? "conflict" : "refused";
}

export function createWriter(caller: Caller, dialect: Dialect, reader: Reader): Writer {
  function toResult({ result, isOutcomeUnknown }: CallResult): WriteResult {
    const kind = kindOf(result);
    writer.isUrlProven ||= kind === "accepted" || kind === "conflict";
    return {
      kind,
      isOutcomeUnknown,
      httpStatus: result?.status,
      reason: kind === "accepted" ? "" : caller.describe(result),
    };
  }

  const sendTo = async (name: string, method: Method, body: unknown) =>
    toResult(await caller.call(method, userPath(name), body));

  /** Where no id is to be had. A 404 may then only mean that the server wants one, not that the person is gone. */
  async function updateWithoutId(method: Method, userName: string, body: unknown, why: string): Promise<WriteResult> {
    const result = await sendTo(userName, method, body);
    const reason = `their id may be needed, but ${why}. ${result.reason}`;
    return isNotFound(result) ? { ...result, kind: "refused", reason } : result;
  }

  async function lookUpAndUpdate(method: Method, userName: string, body: unknown): Promise<WriteResult> {
    try {
      const live = await reader.find(userName);
      if (live?.id) return await sendTo(live.id, method, body);
      if (live) return await updateWithoutId(method, userName, body, "Totango shows none");
      return { kind: "no-such-user", reason: "Totango has no such user", isOutcomeUnknown: false };
    } catch (cause) {
      if (cause instanceof NoReads) return updateWithoutId(method, userName, body, cause.message);
      return { kind: "refused", reason: `their id is needed, but ${messageOf(cause)}`, isOutcomeUnknown: false };
    }
  }

  async function updateById(method: Method, userName: string, body: unknown): Promise<WriteResult> {
    const known = reader.ids.get(userName);
    const first = known ? await sendTo(known, method, body) : undefined;
    if (first && !isNotFound(first)) return first;
    // An id that is gone does not show that the person is: the account may have been made anew.
    const second = await lookUpAndUpdate(method, userName, body);
    return { ...second, isOutcomeUnknown: second.isOutcomeUnknown || (first?.isOutcomeUnknown ?? false) };
  }

  const update = (method: Method, userName: string, body: unknown) =>
    dialect.addressedBy === "id" ? updateById(method, userName, body) : sendTo(userName, method, body);

  const writer: Writer = {
    isUrlProven: false,
    async create(userName, fields) {
      const answer = await caller.call("POST", "/Users", dialect.create(userName, fields));
      const id = answer.result?.status === 201 ? idIn(answer.result.json) : undefined;
      if (id) reader.ids.set(userName, id);
      return toResult(answer);
    },
    patch: (userName, fields) => update("PATCH", userName, dialect.patch(fields)),
    replace: (userName, fields, extras, erased) =>
      update("PUT", userName, dialect.replace(userName, fields, { extras, erased })),
    deactivate: (userName) => update("PATCH", userName, dialect.deactivate()),
  };
  return writer;
}
