// The sheet that a reviewer fills in, and the name of its file.

import { digest } from "../../../../lib/text.ts";
import type { Columns } from "../../csv.ts";
import { licenseName } from "../../html/values.ts";
import { yesOrNo } from "../../report/wording.ts";
import { type AccessReview, decisionOn, type ReviewedPerson } from "../review.ts";

const LONGEST_FILE_NAME = 120;
/** What a file system forbids or hides, a name that Windows reserves, and the percent sign that escapes them. */
const UNSAFE_IN_FILE_NAME = /[\p{C}\p{Z}"%*/:<>?\\|]|^[.~-]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)\.)./gu;

/** Words around the name keep a spreadsheet from reading one such as 2027-01 as a date. */
export const reviewLabel = ({ name }: AccessReview) => `Access review ${name}`;

/** The last two columns say whose sheet this is, whatever its file is called when it comes back. */
export function sheetColumns(review: AccessReview): Columns<ReviewedPerson> {
  return {
    Email: ({ userName }) => userName,
    Name: ({ name }) => name,
    Decision: decisionOn,
    Reason: ({ answers }) => answers.at(-1)?.reason,
    Title: ({ title }) => title,
    Licence: ({ license }) => license.map(licenseName).join(", "),
    Teams: ({ teams }) => teams.join(", "),
    Admin: ({ isAdmin }) => yesOrNo(isAdmin),
    "Admin since": ({ adminSince }) => adminSince,
    "Access since": ({ since }) => since ?? "unknown",
    Notes: ({ notes }) => notes.join(". "),
    Reviewer: ({ reviewer }) => reviewer,
    Review: () => reviewLabel(review),
  };
}

/** The reviewer's address, without an extension. Two addresses never share a name. */
export function sheetName(reviewer: string): string {
  const encode = (character: string) => Buffer.from(character).toString("hex").replace(/../g, "%$&");
  const name = reviewer.replace(UNSAFE_IN_FILE_NAME, encode);
  if (Buffer.byteLength(name) <= LONGEST_FILE_NAME) return name;
  return `${[...name].slice(0, 40).join("")}-${digest(reviewer).slice(0, 12)}`;
}
