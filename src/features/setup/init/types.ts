/** What `init` does to one file. */
export interface FileChange {
  file: string;
  action: "created" | "updated" | "removed" | "kept";
  /** The new text of a file that is created or updated. */
  text?: string;
  reason?: string;
  /** Where a file that someone edited differs from ours. */
  differences?: string[];
}
