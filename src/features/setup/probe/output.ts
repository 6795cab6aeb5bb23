import { plain } from "../../../core/output/escape.ts";
import { prose } from "../../../core/output/markdown.ts";
import { fixed } from "../../../core/output/page.ts";
import { type Paint, paragraphs } from "../../../core/output/text.ts";
import { count } from "../../../lib/text.ts";
import { checksMarkdown, checksText } from "../doctor/output.ts";
import type { ProbeReport } from "./types.ts";

export function probeNotice(address: string, tenant: string): string {
  const lines = [
    `The probe makes the account ${address} in ${tenant}, changes it a few times, and leaves it deactivated.`,
    "That may take a seat and send an invitation to that address, and the account cannot be deleted.",
    "For about a minute it is in real teams and reports to a real manager. No other account is written to.",
  ];
  return `${lines.map(plain).join("\n")}\n\n`;
}

function tenantLines({ tenant }: ProbeReport): string[] {
  return tenant
    ? ["tenant:", ...Object.entries(tenant).map(([key, value]) => `  ${key}: ${plain(String(value))}`)]
    : [];
}

function verdict({ ok, tenant, isChanged, calls }: ProbeReport, file: string): string {
  const after = `After ${count(calls.length, "call")}`;
  if (!tenant) return `${after}, the probe could not settle whether the config is safe to use.`;
  if (ok && !isChanged) return `${after}, the config is safe to use as it stands. These lines say the same:`;
  const paste = `put these lines in place of the \`tenant:\` section of ${file}`;
  if (ok) return `${after}, the config is safe to use as it stands. To suit this tenant better, ${paste}:`;
  const unsafe = `${after}, the config is not safe to use as it stands.`;
  if (isChanged) return `${unsafe} Read what failed above, ${paste}, and probe again:`;
  return `${unsafe} No setting mends what failed above; these lines come closest:`;
}

export function probeText(report: ProbeReport, file: string, paint: Paint): string {
  const ending = paragraphs([[paint("bold", plain(verdict(report, file)))], tenantLines(report)]);
  return `${checksText(report.checks, paint)}\n${ending}`;
}

export function probeMarkdown(report: ProbeReport, file: string): string {
  const lines = tenantLines(report);
  const block = lines.length > 0 && ["```yaml", ...lines, "```"].join("\n");
  return checksMarkdown(report.checks, fixed(prose(verdict(report, file))), fixed(block));
}
