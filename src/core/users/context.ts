import type { Config } from "../model/config.ts";

/** What a user file is read against. */
export interface RosterContext {
  config: Config;
  today: string;
}
