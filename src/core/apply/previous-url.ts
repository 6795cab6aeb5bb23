// `previousUrl` says that a tenant has a new address. In another tenant, every leaver would look deactivated already.
import { Failure } from "../../lib/problem.ts";
import { mayBeActive, mayNotExist, type State } from "../model/state.ts";
import { NoReads } from "../totango/queries.ts";
import type { Tenant } from "../totango/tenant.ts";
import { isNotFound } from "../totango/writer.ts";

/** How many people a tenant without reads is asked about. */
const MAX_PROBES = 10;

/** Without reads, a patch that changes nothing shows whether an account exists. Only a 404 counts against it. */
async function whichExist(userNames: string[], { reader, writer }: Tenant): Promise<boolean[]> {
  try {
    const { users } = await reader.list();
    return userNames.map((userName) => users.has(userName));
  } catch (cause) {
    if (!(cause instanceof NoReads)) throw cause;
  }
  const answers: boolean[] = [];
  for (const userName of userNames.slice(0, MAX_PROBES)) {
    const reply = await writer.patch(userName, {});
    if (reply.isOutcomeUnknown) throw new Failure(`tenant.url could not be checked. ${reply.reason}`, "Apply again.");
    answers.push(!isNotFound(reply));
  }
  return answers;
}

/**
 * Throws if the state is about to be bound to a new URL that lacks half of its people or more. One person in common
 * proves nothing: the same admins have accounts in a company's test tenant too.
 */
export async function assertTenantMoved(recorded: State, url: string | null, tenant: Tenant): Promise<void> {
  if (!recorded.tenant || recorded.tenant === url) return;
  const active = [...recorded.users].filter(([, entry]) => mayBeActive(entry) && !mayNotExist(entry));
  const userNames = active.map(([userName]) => userName);
  if (userNames.length === 0) return;
  const answers = await whichExist(userNames, tenant);
  const found = answers.filter(Boolean).length;
  if (found > answers.length / 2) return;
  const share = found === 0 ? "none" : `only ${found} of ${answers.length}`;
  throw new Failure(
    `${url} has ${share} of the people who were applied to ${recorded.tenant}, so it is another tenant. Nothing was changed`,
    "Check tenant.url. To start with another tenant, remove tenant.previousUrl and give state.file a new name.",
  );
}
