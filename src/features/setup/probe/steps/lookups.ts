// Tests the three ways to read an account: by list, by filter and by id.
import type { LiveUser } from "../../../../core/model/user.ts";
import { QueryRefused } from "../../../../core/totango/queries.ts";
import type { Reader } from "../../../../core/totango/reader.ts";
import { accountOf } from "../../../../core/totango/reader.ts";
import { Failure, messageOf } from "../../../../lib/problem.ts";
import { count } from "../../../../lib/text.ts";
import { orError } from "../../or-error.ts";
import { type CheckResult, fail, ok, warn } from "../../result.ts";
import type { ProbeAccount } from "../account.ts";
import { type ProbeFinding, REPORT_IT } from "../finding.ts";

interface ListSearch {
  live?: LiveUser;
  size: number;
  /** How many the tenant let us ask for. */
  count: number;
  isWhole: boolean;
  ignoresPaging: boolean;
}

/** Reads the first and the last page, where a new account is likeliest, so that a large tenant costs no more calls. */
export async function findInList(reader: Reader, address: string): Promise<ListSearch> {
  const { users, total, count } = await reader.page(1);
  const size = Math.max(total ?? 0, users.length);
  const last = size > users.length && users.length > 0 ? (await reader.page(size - users.length + 1)).users : [];
  return {
    live: accountOf(address, [...users, ...last]),
    size,
    count,
    isWhole: total === size && size <= 2 * users.length,
    ignoresPaging: last.length > 0 && last.every((user, index) => user.userName === users[index]?.userName),
  };
}

function listResult({ live, size, count: pageSize, isWhole, ignoresPaging }: ListSearch): CheckResult {
  if (ignoresPaging) return fail("every page of the list is its first, so `import` and `drift` cannot work", REPORT_IT);
  if (!live && isWhole) return fail("the list leaves out an account that is there", REPORT_IT);
  const pages = pageSize < 1000 ? `; larger pages are refused, so ${pageSize} are asked for at a time` : "";
  return ok(`Totango lists ${count(size, "account")}${live ? ", with this one" : ""}${pages}`);
}

async function filterResult(reader: Reader, address: string): Promise<CheckResult> {
  const found = await orError(reader.filter(address), QueryRefused);
  const slower = "The whole list is read instead, which takes more calls.";
  if (found instanceof Failure) return warn(`a search by address is refused: ${messageOf(found)}`, slower);
  const isExact = found.users.length > 0 && found.users.every(({ userName }) => userName === address);
  if (isExact) return ok("a search by address finds the account");
  return warn(`a search by address finds ${found.users.length > 0 ? "other people" : "nobody"}`, slower);
}

function singleResult({ id }: LiveUser, alone: LiveUser | undefined): CheckResult {
  const ids = id ? "accounts show an id" : "accounts show no id, so they are addressed by email";
  return ok(`${ids}; one account ${alone ? "can" : "cannot"} be read alone`);
}

function shapeResult(reader: Reader, live: LiveUser, listed: LiveUser | undefined, unverified: string[]): CheckResult {
  if (live.unreadable) {
    const remedy = `A replace sends that back as it came, but drift cannot see it. ${REPORT_IT}`;
    return warn(`Totango shows ${live.unreadable.join(", ")} in a shape that cannot be read`, remedy);
  }
  if (unverified.length > 0) {
    const remedy =
      "Writes to them cannot be confirmed, drift cannot see them, and a replace may erase what was set by hand. Declare them in every file.";
    return warn(`Totango does not show ${unverified.join(", ")}`, remedy);
  }
  if (!listed || !reader.isPartial(listed)) return ok("Totango shows every field that was sent");
  const remedy = "An apply reads each account alone. `import` and `drift` go by the list, and cannot see them.";
  return warn("the list leaves out Totango's own attributes, such as the licence or the teams", remedy);
}

/** `unverified` are the fields that the create wrote, and the account does not show. */
export async function readEveryWay({ state, client }: ProbeAccount, unverified: string[]): Promise<ProbeFinding[]> {
  const { address, live } = state;
  if (!live) return [];
  const listed = await findInList(client.reader, address);
  const filter = await filterResult(client.reader, address);
  const alone = await orError(client.reader.one(live), Failure);
  return [
    { name: "list", ...listResult(listed) },
    { name: "filter", ...filter },
    { name: "single read", ...singleResult(live, alone instanceof Failure ? undefined : alone) },
    { name: "fields", ...shapeResult(client.reader, live, listed.live, unverified) },
  ];
}
