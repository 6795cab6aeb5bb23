// What the probe's calls show about signing in, rate limits and the form of replies. None of it needs a setting.
import type { TenantConfig } from "../../../core/model/config.ts";
import type { Exchange } from "../../../core/totango/caller.ts";
import { attribute, type HttpReply, isSuccess } from "../../../core/totango/http.ts";
import { clock } from "../../../lib/clock.ts";
import { isRecord } from "../../../lib/text.ts";
import { type CheckResult, ok, warn } from "../result.ts";
import type { ProbeFinding } from "./finding.ts";
import { isSignIn } from "./transcript.ts";

/** More than a slow reply and a long probe can explain. */
const SKEW_MINUTES = 2;

const accountsIn = ({ json }: HttpReply) => [attribute(json, "resources") ?? json].flat().filter(isRecord);

function clockNote(reply: HttpReply | undefined): string | false {
  const minutes = Math.round((Date.parse(String(reply?.headers.date)) - clock.date()) / 60_000);
  if (!minutes || Math.abs(minutes) < SKEW_MINUTES) return false;
  return `its clock is ${Math.abs(minutes)} minutes ${minutes > 0 ? "ahead of" : "behind"} this machine's`;
}

function quirksOf(replies: HttpReply[]): string[] {
  const accounts = replies.flatMap(accountsIn).filter((account) => attribute(account, "username"));
  return [
    accounts.some((account) => !("userName" in account)) && "it spells attribute names in another letter case",
    accounts.some((account) => [attribute(account, "groups") ?? []].flat().length > 0) && "it shows teams as `groups`",
    replies.some(({ status, headers }) => status === 503 && headers["retry-after"]) && "it asked for a wait with a 503",
    clockNote(replies.at(-1)),
  ].filter((note) => note !== false);
}

function rateResult(replies: HttpReply[], { requestsPerMinute }: TenantConfig): CheckResult {
  const announced = replies.map(({ headers }) => headers["ratelimit-limit"]).findLast(Boolean);
  const limit = Number.parseInt(String(announced), 10);
  if (limit > 0) return ok(`Totango announces a limit of ${limit} calls, and how many are left`);
  if (!replies.some(({ status }) => status === 429))
    return ok(`Totango announces none, so calls keep to ${requestsPerMinute} a minute`);
  return warn("Totango answered 429, and announces no limit", "Lower tenant.requestsPerMinute.");
}

export function connectionFindings(exchanges: Exchange[], tenant: TenantConfig): ProbeFinding[] {
  const replies = exchanges.flatMap(({ result }) => (result.status === undefined ? [] : result));
  const signIns = exchanges.filter(({ request }) => isSignIn(request));
  const signIn = signIns.find(({ result }) => result.status !== undefined && isSuccess(result));
  const quirks = quirksOf(replies);
  const asExpected = "Totango answers calls with the User-Agent totango-gitops";
  const connection = quirks.length > 0 ? `${asExpected}; ${quirks.join("; ")}. That needs no setting` : asExpected;
  return [
    ...(signIn ? [{ name: "sign-in", ...ok(`a token is given at ${signIn.request.path.split("?")[0]}`) }] : []),
    { name: "connection", ...ok(connection) },
    { name: "rate limit", ...rateResult(replies, tenant) },
  ];
}
