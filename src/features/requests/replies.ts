// What is said about a request: in its pull request, and in the reply on its issue.

import { CHECKS_MAY_WAIT } from "../../ci/proposal/pull-request.ts";
import type { EditNotes } from "../../core/edit/pending-edit.ts";
import { literal, prose } from "../../core/output/markdown.ts";
import { list, paragraph, RANK, type Section } from "../../core/output/page.ts";
import { formatPlace, isError, type Problem } from "../../lib/problem.ts";
import { capitalize, clip, sentence } from "../../lib/text.ts";

const LONGEST_REASON = 2000;

const TITLES = {
  add: (who: string) => `Add ${who}`,
  person: (who: string) => `Change ${who}`,
  offboard: (who: string) => `Offboard ${who}`,
  admin: (who: string) => `Lend admin rights to ${who}`,
};

/** A title becomes a commit's subject, where nothing can be escaped. So it holds a plain address or none. */
export function requestTitle(kind: keyof typeof TITLES, userName: string): string {
  const isPlain = /^(?!.*\bgh-\d)[\w.+'-]{0,63}[a-z\d]@[a-z\d.-]{1,100}$/.test(userName);
  return TITLES[kind](isPlain ? userName : "someone");
}

function problemList(title: string, problems: Problem[]): Section {
  const items = problems.map((problem) => {
    const place = problem.file ? `${literal(formatPlace(problem))}: ` : "";
    const words = capitalize(sentence(problem.message));
    return `${place}${prose(words)} ${prose(problem.remedy ?? "")}`.trimEnd();
  });
  return list(title, items, RANK.errors);
}

export interface Requested extends EditNotes {
  issue: number;
  requester: string;
  reason?: string;
}

/** The plan follows these. It says what happens to each person, and warns of reports who are left behind. */
export function pullSections({ issue, requester, reason, warnings }: Requested): Section[] {
  const why = reason && clip(reason.replace(/\s+/g, " "), LONGEST_REASON);
  return [
    paragraph(`Requested by @${requester}. Closes #${issue}. To change the request, edit that issue.`),
    paragraph(why && `**Reason:** ${prose(why)}`),
    problemList("Please check", warnings),
    CHECKS_MAY_WAIT,
  ];
}

export function openedReply(pull: number, { summary, warnings, reports = [] }: EditNotes): Section[] {
  const leftBehind = reports.filter(({ manager }) => manager === undefined).map(({ userName }) => literal(userName));
  return [
    paragraph(`Your request is in #${pull}, and takes effect once that is merged. To change it, edit this issue.`),
    paragraph(...summary.map(prose)),
    list("These people still report to them. Edit this issue to name a new manager", leftBehind),
    problemList("Please check", warnings),
  ];
}

export function unchangedReply({ summary, warnings }: EditNotes, closed: number | undefined): Section[] {
  return [
    paragraph(`There is nothing to change: the files say this already.${closed ? ` So #${closed} is closed.` : ""}`),
    paragraph(...summary.map(prose)),
    paragraph(summary.length === 0 && "A form can erase only a last day. To erase another value, edit the file."),
    problemList("Please check", warnings),
  ];
}

/** `pull` is the pull request that earlier answers led to. */
export function refusedReply(problems: Problem[], pull: number | undefined): Section[] {
  const errors = problems.filter(isError);
  const outcome = pull ? `#${pull} still holds your earlier answers` : "no pull request was opened";
  return [
    paragraph(`This request has a problem, so ${outcome}. Edit this issue to correct it. It is then tried again.`),
    problemList(
      "Please correct",
      errors.filter(({ file }) => !file),
    ),
    problemList(
      "For the person who looks after this repository",
      errors.filter(({ file }) => file),
    ),
  ];
}

export function failedReply(problems: Problem[], runUrl: string): Section[] {
  return [
    paragraph(
      `Your answers may be fine, but the job that reads them failed. Ask the person who looks after this repository to open [the run](${runUrl}).`,
    ),
    problemList("For the person who looks after this repository", problems.filter(isError)),
  ];
}

/** On the pull request, for its reviewers. */
export function outdatedNote(issue: number, isOutdated: boolean): Section[] {
  return [
    paragraph(
      isOutdated
        ? `⚠️ #${issue} was edited, and its new answers could not be used. This pull request holds the earlier ones.`
        : `This pull request holds the answers in #${issue} again.`,
    ),
  ];
}
