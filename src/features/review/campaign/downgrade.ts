// The answer that makes a Practitioner a Contributor.
import type { Policy } from "../../../core/model/config.ts";
import { wireLicense } from "../../../core/model/license.ts";
import { cleanList } from "../../../lib/text.ts";
import { priceOf } from "../seats/count.ts";
import type { ReviewedPerson } from "./review.ts";

export const isPractitioner = (license: string) => wireLicense("practitioner", [license]) !== undefined;

const contributorIn = ({ licenses }: Policy) => wireLicense("contributor", licenses);

/** The end of a sentence about the person, or undefined if they can be downgraded. */
export function whyNoDowngrade({ license, isAdmin }: Pick<ReviewedPerson, "license" | "isAdmin">, policy: Policy) {
  if (isAdmin) return "an admin cannot be a Contributor";
  if (!license.some(isPractitioner)) return "they are not a Practitioner";
  return contributorIn(policy) ? undefined : "`policy.licenses` has no Contributor licence";
}

export function downgraded(license: string[], policy: Policy): string[] {
  return cleanList([...license.filter((each) => !isPractitioner(each)), contributorIn(policy) ?? ""]);
}

/** For a year. Null if either licence has no price. */
export function savingOf({ license }: ReviewedPerson, policy: Policy): number | null {
  const contributor = contributorIn(policy) ?? "";
  const before = priceOf(license.find(isPractitioner) ?? "", policy);
  const after = license.includes(contributor) ? 0 : priceOf(contributor, policy);
  return before === null || after === null ? null : before - after;
}
