import type { KeyProblem } from "../input/explain.ts";
import type { TenantConfig } from "../model/config.ts";

export interface WrittenTenant extends Partial<TenantConfig> {
  env?: string;
  serviceId?: string;
}

const EXAMPLE = "https://api.totango.com/api/v2/scim/services/235";

/** One spelling for each base URL, because state is bound to it. */
function readUrl(key: "url" | "tokenUrl" | "previousUrl", text: string | undefined, problems: KeyProblem[]) {
  if (text === undefined) return undefined;
  const url = URL.canParse(text) && !/[\s\p{C}]/u.test(text) ? new URL(text) : undefined;
  const refuse = (what: string, remedy: string) => {
    problems.push({ path: ["tenant", key], message: `\`${key}\` ${what}`, remedy });
    return undefined;
  };
  if (!url || !/^https?:$/.test(url.protocol))
    return refuse("is not a web address", `Write it in full, like ${EXAMPLE}.`);
  if (url.username || url.password) return refuse("holds credentials", "Give them in environment variables instead.");
  if (key === "tokenUrl") return url.href;
  if (url.search || url.hash) return refuse("has a ? or # part", `Write the base URL alone, like ${EXAMPLE}.`);
  return url.origin + url.pathname.replace(/(\/Users)?\/*$/, "");
}

export function readTenant(written: WrittenTenant, problems: KeyProblem[]): TenantConfig {
  const { env, serviceId, activeFlag } = written;
  const path = ["tenant", env ? "env" : "serviceId"];
  if (written.url && (env || serviceId)) {
    problems.push({
      path,
      message: "the tenant is given twice",
      remedy: "Keep either `url`, or `env` with `serviceId`.",
    });
  } else if (Boolean(env) !== Boolean(serviceId)) {
    problems.push({ path, message: "`env` and `serviceId` go together", remedy: "Give both, or give `url` instead." });
  }
  const composed = env && serviceId ? `https://${env}.totango.com/api/v2/scim/services/${serviceId}` : undefined;
  const { dialect = "totango", requestsPerMinute = 100, addsTeams = false, reads = true, updates = "patch" } = written;
  const url = readUrl("url", written.url ?? composed, problems);
  const tokenUrl = readUrl("tokenUrl", written.tokenUrl, problems);
  const previousUrl = readUrl("previousUrl", written.previousUrl, problems);
  return { url, tokenUrl, previousUrl, dialect, requestsPerMinute, addsTeams, reads, updates, activeFlag };
}
