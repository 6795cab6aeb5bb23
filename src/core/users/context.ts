import type { Config } from "../model/config.ts";

/** What a user file is read against. */
export interface UserFilesContext {
  config: Config;
  today: string;
}
