import type { Format } from "./output.ts";

/** Everything that the command line can say. Each command accepts the part that the catalog lists for it. */
export interface Options {
  format: Format;
  /** What follows the command and is no flag, such as an email address. */
  operands: string[];
  config?: string;
  today?: string;
  sandbox?: boolean;
  refresh?: boolean;
  out?: string;
  detailedExitcode?: boolean;
  yes?: boolean;
  plan?: string;
  csv?: string;
  complete?: boolean;
  dryRun?: boolean;
  on?: string;
  reportsTo?: string;
  probe?: string;
  live?: boolean;
  since?: string;
  until?: string;
  owner?: string;
  timezone?: string;
  upgrade?: boolean;
  url?: string;
  action?: string;
  port?: string;
  rateLimit?: string;
}

export const EXIT = { done: 0, failed: 1, differences: 2 } as const;
