// The text of the first pull request. Nobody has looked at these accounts for years, so it points out the odd ones.
import { commonest } from "../../../core/input/suggest.ts";
import type { Config } from "../../../core/model/config.ts";
import { type DesiredUser, fullName, nameOf } from "../../../core/model/user.ts";
import { literal, person } from "../../../core/output/markdown.ts";
import { list, page, paragraph, RANK } from "../../../core/output/page.ts";
import { groupBy } from "../../../lib/collections.ts";
import { byUserName } from "../../../lib/text.ts";

const ROOM = { bytes: 65_000, elsewhere: "The files have everyone." };

/** Words with which admins mark an account that they mean to remove. Left and Test can be names, but not in capitals. */
const MARKED_AS_GONE = [
  /\b(leaver|former|terminated|resigned|retired|departed|offboarded|inactive|disabled|deactivated|deleted?|duplicate|obsolete|do ?n[o']?t use|no longer|left (the )?company|ex-employee)\b/i,
  /[([]\s*(left|old|gone|ex|test)\b|\bleft\W+(\w+\W+)?\d|(^|\s)zz/i,
  /^(?=.*\p{Ll}).*\b(LEFT|OLD|GONE|DNU|TEST)\b/u,
];
const SHARED_WORDS = new Set(
  `accounts accounting admin administrator alerts api billing bot contact cs csm customersuccess demo finance help helpdesk
  hello hr info integration integrations it mailbox marketing noreply office onboarding operations ops renewals reply reports
  sales salesforce sandbox service sfdc shared success support svc sync system team test totango training`.split(/\s+/),
);

const localPart = ({ userName }: DesiredUser) => userName.slice(0, userName.lastIndexOf("@"));
const domainOf = (address: string) => address.slice(address.lastIndexOf("@") + 1);

/** In lower case, and without accents. */
function wordsOf(text: string): string[] {
  const bare = text.normalize("NFD").replace(/\p{M}/gu, "");
  return bare.toLowerCase().match(/\p{L}+/gu) ?? [];
}

function isMarkedAsGone({ fields }: DesiredUser): boolean {
  return [fullName(fields), fields.title ?? ""].some((text) => MARKED_AS_GONE.some((mark) => mark.test(text)));
}

function isShared(user: DesiredUser): boolean {
  return wordsOf(localPart(user)).some((word) => SHARED_WORDS.has(word));
}

/** Two accounts may be one person's if they agree in any of these. A note in brackets is no part of a name. */
const IDENTITIES: ((user: DesiredUser) => string | undefined)[] = [
  ({ fields }) => {
    const words = wordsOf(fullName(fields).replace(/[([].*?[)\]]/g, ""));
    return words.length > 1 || /[^\p{Script=Latin}]/u.test(words[0] ?? "") ? words.sort().join(" ") : undefined;
  },
  (user) => localPart(user).replace(/\+.*|[._-]old$|(?<=\p{L})\d$|[._-]/gu, ""),
  ({ fields }) => fields.externalId,
];

function likelyDuplicates(users: DesiredUser[]): DesiredUser[][] {
  const groups = IDENTITIES.flatMap((identity) => [...groupBy(users, identity)]);
  const found = groups.filter(([key, group]) => key && group.length > 1).map(([, group]) => group);
  return [...new Map(found.map((group) => [group.map(({ userName }) => userName).join(), group])).values()];
}

/** Unless the config lists them, the company's domains are its token owner's and the commonest. */
function ownDomains(users: DesiredUser[], { policy, safety }: Config): (string | undefined)[] {
  return policy.domains ?? [...safety.protected.map(domainOf), commonest(users.map((user) => domainOf(user.userName)))];
}

export function findOddAccounts(people: DesiredUser[], config: Config) {
  const users = people.toSorted(byUserName);
  const domains = ownDomains(users, config);
  return {
    admins: users.filter(({ fields }) => fields.isAdmin),
    gone: users.filter(isMarkedAsGone),
    duplicates: likelyDuplicates(users),
    outside: users.filter(({ userName }) => !domains.includes(domainOf(userName))),
    shared: users.filter((user) => isShared(user) && !config.safety.protected.includes(user.userName)),
  };
}

export function firstPullRequestBody(users: DesiredUser[], config: Config): string {
  const { admins, gone, duplicates, outside, shared } = findOddAccounts(users, config);
  const named = ({ userName, fields }: DesiredUser) => person({ userName, name: nameOf(fields) });
  const withTitle = (user: DesiredUser) => named(user) + (user.fields.title ? `, ${literal(user.fields.title)}` : "");
  const sections = [
    paragraph(
      "This adds one file for each active account in Totango. After the merge, these files decide who can log in.",
    ),
    paragraph(
      "### Check before you merge",
      "",
      "- [ ] **The plan comment below changes nobody,** unless you edit a file. The files say what Totango has today.",
      "- [ ] **Has anyone left?** Add `isActive: false` to their file, and the merge deactivates them. If you delete the file here instead, they keep their access, and the nightly drift check reports them.",
      "- [ ] **Should every admin be one?** If not, change their `isAdmin` to `false`.",
      "- [ ] **Is the owner of the Totango token under `safety.protected`** in the config? The token stops working if they are deactivated.",
      "- [ ] **Should an account be left alone,** such as a service account? Delete its file, and list it under `ignore` in the config.",
    ),
    list("Admins", admins.map(named), RANK.leavers),
    list("The name or title says that they may have left", gone.map(withTitle), RANK.access),
    list(
      "These may be one person with several accounts",
      duplicates.map((group) => group.map(named).join(" and ")),
    ),
    list("The address is outside your domain", outside.map(named)),
    list("These may be shared mailboxes or service accounts", shared.map(named)),
    paragraph(
      "Merge this today if you can. Until then, the nightly drift check reports each account that has no file.",
    ),
  ];
  return page(sections, ROOM);
}
