import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { confirm } from "../../../core/terminal/confirm.ts";
import { printAs, printAside } from "../../../core/terminal/output.ts";
import { openWorkspace } from "../../../core/workspace/workspace.ts";
import { probeMarkdown, probeNotice, probeText } from "../probe/output.ts";
import { runChecks } from "./checks.ts";
import { checksMarkdown, checksText } from "./output.ts";

interface DoctorOptions extends Options {
  probe?: string;
  yes?: boolean;
}

async function probe(written: string, options: DoctorOptions): Promise<number> {
  const { throwawayAddress } = await import("../probe/address.ts");
  const { runProbe } = await import("../probe/run.ts");
  await using workspace = openWorkspace(options);
  const { file, tenant } = workspace.config;
  const address = await throwawayAddress(written, workspace);
  printAside(probeNotice(address, tenant.url ?? ""));
  if (!options.yes) await confirm("Make this account?", "nothing was probed");

  const report = await runProbe(address, workspace);
  printAs(options.format, {
    text: (paint) => probeText(report, file, paint),
    json: () => report,
    markdown: () => probeMarkdown(report, file),
  });
  return report.ok ? EXIT.done : EXIT.failed;
}

export async function run(options: DoctorOptions): Promise<number> {
  if (options.probe !== undefined) return probe(options.probe, options);
  const checks = await runChecks(options);
  const ok = checks.every(({ status }) => status !== "failed");
  printAs(options.format, {
    text: (paint) => checksText(checks, paint),
    json: () => ({ ok, checks }),
    markdown: () => checksMarkdown(checks),
  });
  return ok ? EXIT.done : EXIT.failed;
}
