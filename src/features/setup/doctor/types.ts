/** One line of what `doctor` found. */
export interface Check {
  name: string;
  status: "ok" | "warning" | "failed" | "skipped";
  detail: string;
  remedy?: string;
}
