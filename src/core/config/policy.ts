import { cleanList, clip } from "../../lib/text.ts";
import type { KeyProblem } from "../input/explain.ts";
import type { Policy } from "../model/config.ts";
import { wireLicense } from "../model/license.ts";

/** `a, b` is one text to YAML, but no domain, licence or login holds a comma. */
export function commaList(items: string[] | undefined): string[] | undefined {
  const list = cleanList((items ?? []).flatMap((item) => item.split(",").map((part) => part.trim())));
  return list.length > 0 ? list : undefined;
}

/** Numbers by licence, under the names of Totango's API. A licence has two names, so it can be written twice. */
function readByLicense(key: "seats" | "prices", written: Partial<Policy>, licenses: string[], problems: KeyProblem[]) {
  const numbers: Record<string, number> = {};
  for (const [name, number] of Object.entries(written[key] ?? {})) {
    const refuse = (message: string, remedy: string) =>
      problems.push({ path: ["policy", key, name], part: "key", message, remedy });
    const license = wireLicense(name, licenses);
    if (!license) {
      refuse(`unknown licence \`${name}\``, `Use ${licenses.join(" or ")}, or add it to policy.licenses.`);
      continue;
    }
    const earlier = numbers[license] ?? number;
    if (key === "prices" && earlier !== number)
      refuse(`the licence ${license} has two prices, ${earlier} and ${number}`, "Keep one of them.");
    numbers[license] = Math.min(earlier, number);
  }
  return numbers;
}

function readCurrency(written: string | undefined, problems: KeyProblem[]): string | undefined {
  const code = written?.toUpperCase() || undefined;
  if (code === undefined || Intl.supportedValuesOf("currency").includes(code)) return code;
  const remedy = "Write its code of three letters, such as USD, EUR or GBP.";
  problems.push({ path: ["policy", "currency"], message: `unknown currency \`${clip(code, 20)}\``, remedy });
  return undefined;
}

export function readPolicy(written: Partial<Policy>, problems: KeyProblem[]): Policy {
  const licenses = commaList(written.licenses) ?? ["spark", "zoe"];
  return {
    domains: commaList(written.domains)?.map((domain) => domain.toLowerCase().replace(/^@/, "")),
    teams: written.teams?.length ? cleanList(written.teams) : undefined,
    licenses,
    seats: readByLicense("seats", written, licenses, problems),
    prices: readByLicense("prices", written, licenses, problems),
    currency: readCurrency(written.currency, problems),
    maxAdmins: written.maxAdmins,
    unmanaged: written.unmanaged ?? "forbid",
  };
}
