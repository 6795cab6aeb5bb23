// The probe's writes, and what it expects of each.
import type { WriteRequest } from "../../../../core/apply/attempt.ts";
import type { Fields } from "../../../../core/model/user.ts";
import { quoted } from "../../../../core/output/text.ts";
import { fail, warn } from "../../result.ts";
import { DEACTIVATION, type WriteOutcome } from "../account.ts";
import { type ProbeFinding, REPORT_IT } from "../finding.ts";
import { initialFields, type SampleValues } from "../sample-values.ts";
import * as expect from "./expectations.ts";

/** What a write is made from. */
export interface WriteInputs extends SampleValues {
  address: string;
  /** Of this dialect, so far. */
  findings: Map<WriteStep, ProbeFinding>;
  /** The call that can change an account here. */
  update: "patch" | "replace";
}

export interface WriteStep {
  name: string;
  /** The write, as the subject of a sentence. */
  subject: string;
  /** If this is false, the step has no line. */
  isUseful?(inputs: WriteInputs): boolean;
  /** Why the step cannot be tried, if so. */
  lacks?(inputs: WriteInputs): string | false;
  write(inputs: WriteInputs): WriteRequest;
  /** The first that is not met gives the step's line. */
  expects: expect.Expectation[];
  /** The line if all are met. */
  passed: string | ((outcome: WriteOutcome, inputs: WriteInputs) => string);
}

const LONG_TITLE = "R&D’s Probe ".padEnd(100, "0123456789");
const CHECK_TEAMS = "Create every team in Totango before a file names it, in the same letter case.";

const patch = (fields: Fields): WriteRequest => ({ call: "patch", fields });
const firstFields = (inputs: WriteInputs) => initialFields(inputs.address, inputs);

/** Without the display name too, to see what becomes of a value that is left out. */
function withoutTitle(inputs: WriteInputs): Fields {
  const { title, displayName, ...fields } = firstFields(inputs);
  return fields;
}

const patchesCleanly = (remedy: string) => [
  expect.changesNothingElse,
  expect.replacesLists,
  expect.storesValue(remedy),
  expect.isShown,
];

const changesTeams = [expect.changesNothingElse, expect.keepsEveryTeam(CHECK_TEAMS), ...patchesCleanly(CHECK_TEAMS)];

/** `createAccount` sends this one, since a refusal there has other things to try. */
export const CREATE: Omit<WriteStep, "write"> = {
  name: "create",
  subject: "a create",
  expects: [expect.setsStatus, expect.isNoAdmin, expect.isMadeAsSent],
  passed: ({ after }) => (after ? "the account is made as it was sent" : "the create is accepted"),
};

export const ACTIVATE: WriteStep = {
  name: "create",
  subject: "a patch that activates the account",
  write: (inputs) => patch(firstFields(inputs)),
  expects: [expect.setsStatus],
  passed: "the account is one that a probe made, and is activated again",
};

export const FIRST_PATCH: WriteStep = {
  name: "patch",
  subject: "a patch",
  write: () => patch({ title: "Patched" }),
  expects: [expect.hasEffect(expect.needsReplace), ...patchesCleanly(REPORT_IT)],
  passed: "a patch changes the title, and nothing else",
};

const MOVE_TEAMS: WriteStep = {
  name: "teams",
  subject: "a change of teams",
  lacks: ({ teams }) => teams.length < 2 && "neither Totango nor the files have two teams to move between",
  write: ({ teams }) => patch({ teams: teams.slice(1) }),
  expects: changesTeams,
  passed: "a patch changes the teams, and nothing else",
};

const hasMovedTeams = ({ findings }: WriteInputs) => findings.get(MOVE_TEAMS)?.status === "ok";

export const OTHER_PATCHES: WriteStep[] = [
  {
    name: "text",
    subject: "a change of long title with punctuation",
    write: () => patch({ title: LONG_TITLE }),
    expects: [expect.keepsWholeTitle(LONG_TITLE), ...patchesCleanly("Write titles as Totango stores them.")],
    passed: ({ after }) =>
      after?.fields.title === LONG_TITLE
        ? "a title of 100 characters with punctuation is stored as it was sent"
        : "Totango stores its own spelling of a text, which is taken for the same",
  },
  MOVE_TEAMS,
  {
    name: "new team",
    subject: "a change of teams",
    isUseful: (inputs) => hasMovedTeams(inputs) && inputs.unconfirmedTeam !== undefined,
    write: ({ teams, unconfirmedTeam = "" }) => patch({ teams: [...teams.slice(1), unconfirmedTeam].sort() }),
    expects: changesTeams,
    passed: (_, { unconfirmedTeam }) => `${quoted(unconfirmedTeam)}, which only the files name, is accepted`,
  },
  {
    name: "licence",
    subject: "a change of licence",
    lacks: ({ licenses }) => licenses.length < 2 && "policy.licenses has no second licence to change to",
    write: ({ licenses }) => patch({ license: licenses.slice(1) }),
    expects: patchesCleanly("Check that a seat is free, and the spelling in policy.licenses."),
    passed: "a patch changes the licence, and nothing else",
  },
  {
    name: "manager",
    subject: "a change of manager",
    lacks: ({ manager }) => !manager && "no other account is known that could be its manager",
    write: ({ manager }) => patch({ managerEmail: manager }),
    expects: [
      ...patchesCleanly("Totango has managers only once employee hierarchy is enabled, which cannot be undone."),
      expect.bringsNoTeams,
    ],
    passed: "a patch changes the manager, and nothing else",
  },
  {
    name: "admin flag",
    subject: "a patch of the admin flag",
    // With no teams or manager to try, no patch has yet had the chance to drop the licence.
    isUseful: (inputs) => !hasMovedTeams(inputs) && ![...inputs.findings.values()].some(({ needs }) => needs?.updates),
    write: () => patch({ isAdmin: false }),
    expects: [expect.hasEffect(warn), expect.changesNothingElse],
    passed: ({ after }) => `a patch of the admin flag ${after ? "changes nothing else" : "is accepted"}`,
  },
];

/** Erases the title and the manager, and puts the lists back. */
export const REPLACE: WriteStep = {
  name: "replace",
  subject: "a replace",
  write: (inputs) => ({ call: "replace", fields: withoutTitle(inputs), erased: ["title", "managerEmail"] }),
  expects: [
    expect.hasEffect((detail) => fail(detail, REPORT_IT)),
    expect.erases,
    expect.replacesValues,
    expect.keepsUndeclared,
    expect.isReadBack,
  ],
  passed: ({ before, after }) =>
    after?.fields.displayName && after.fields.displayName === before?.fields.displayName
      ? "a replace keeps what it omits, but erases what is sent as null"
      : "a replace erases what it omits, and keeps what it sends",
};

export const DEACTIVATE: WriteStep = {
  name: "deactivate",
  subject: "a deactivation",
  write: () => DEACTIVATION,
  expects: [expect.movesBothFlags, expect.setsStatus, expect.showsStatus, expect.isShown],
  passed({ after, sideEffects }) {
    if (!after) return "a deactivated account is no longer listed";
    if (sideEffects.length === 0) return "a deactivation works, and changes nothing else";
    return `a deactivation works, and clears ${sideEffects.join(", ")}; a reactivation sends all that the file declares`;
  },
};

export const REACTIVATE: WriteStep = {
  name: "reactivate",
  subject: "a reactivation",
  write: (inputs) => ({ call: inputs.update, fields: withoutTitle(inputs) }),
  expects: [expect.setsStatus, expect.comesBackAsSent],
  passed: "the account comes back with what it is sent",
};
