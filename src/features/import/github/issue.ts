// The issue about everyone whom the list leaves in doubt. It stays open until each of them is settled.
import { raiseAlert, resolveAlert } from "../../../ci/alerts/alert.ts";
import type { Message } from "../../../ci/alerts/message.ts";
import type { RunContext } from "../../../ci/github/context.ts";
import { marker } from "../../../ci/github/posts.ts";
import type { Config } from "../../../core/model/config.ts";
import { literal, prose } from "../../../core/output/markdown.ts";
import { list, paragraph, RANK, type Section } from "../../../core/output/page.ts";
import { sentence } from "../../../lib/text.ts";
import type { Question } from "../questions.ts";

export const ISSUE_TITLE = "HR's list needs a decision";
const HEADINGS: Record<Question["kind"], string> = {
  "may-have-left": "They have access, and may have left",
  "may-be-back": "They may be back, and have no access",
  "not-written": "Left out of the pull request",
};

const lineOf = ({ message, remedy }: Question) => `${sentence(message)} ${remedy}`;

/** The remedy is a part of it, so that a last day which moves is news. */
const factOf = (question: Question) => `${question.kind} ${question.userName} ${question.remedy}`;

function byKind(questions: Question[]): { title: string; group: Question[] }[] {
  return Object.entries(HEADINGS).map(([kind, title]) => ({
    title,
    group: questions.filter((each) => each.kind === kind),
  }));
}

export function questionSections(questions: Question[]): Section[] {
  return byKind(questions).map(({ title, group }) => ({
    ...list(`${title} (${group.length})`, group.map(lineOf).map(prose), RANK.leavers),
    brief: group.map(({ userName }) => `- ${literal(userName)}`),
  }));
}

export async function keepIssue(questions: Question[], { file, alerts }: Config, context: RunContext): Promise<void> {
  const path = context.pathOf(file);
  const mark = marker("import-questions", path);
  if (questions.length === 0) {
    const body = [paragraph("HR's list leaves nobody in doubt now.")];
    return resolveAlert(
      { marker: mark, title: "✅ HR's list needs no more decisions", body },
      async () => alerts,
      context,
    );
  }
  function describe(news?: ReadonlySet<string>): Message {
    const groups = byKind(questions.filter((question) => news?.has(factOf(question)) ?? true));
    return { title: ISSUE_TITLE, lists: groups.map(({ title, group }) => ({ title, items: group.map(lineOf) })) };
  }
  const footer = `Merge each change, then [run the job again](${context.runUrl}). It closes this issue when nobody is left in doubt.`;
  const body = [...questionSections(questions), paragraph(footer)];
  const alert = { marker: mark, title: `${ISSUE_TITLE} (${path})`, body, facts: questions.map(factOf), describe };
  await raiseAlert(alert, alerts, context);
}
