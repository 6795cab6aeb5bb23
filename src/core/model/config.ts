import type { KeyWith } from "./keys.ts";
import type { Fields } from "./user.ts";

export interface TenantConfig {
  url?: string;
  tokenUrl?: string;
  previousUrl?: string;
  dialect: "totango" | "rfc7644";
  requestsPerMinute: number;
  addsTeams: boolean;
  reads: boolean;
  updates: "patch" | "replace";
  activeFlag?: "isActive" | "active";
}

export interface Safety {
  protected: string[];
  maxDeactivations: number;
  maxDeactivationPercent: number;
  approve?: string;
  requireApproval: boolean;
}

export interface Policy {
  domains?: string[];
  teams?: string[];
  licenses: string[];
  seats: Record<string, number>;
  /** For each licence, what one seat costs for a year. */
  prices: Record<string, number>;
  /** The ISO 4217 code of `prices`, in capitals. */
  currency?: string;
  maxAdmins?: number;
  unmanaged: "allow" | "forbid-admins" | "forbid";
}

/** The keys of a user file that a column of a staff list can fill. */
export type ImportKey = KeyWith<{ inSheet: true }>;

/** What the user says about their staff list, where it cannot be recognised. */
export interface ImportConfig {
  columns: Partial<Record<ImportKey, string>>;
  ignoreColumns: string[];
  statuses: Record<string, "active" | "inactive" | "unchanged">;
  dateOrder?: "dmy" | "mdy";
  only: Record<string, string[]>;
  role?: string;
  exempt: string[];
}

export interface AlertsConfig {
  /** GitHub logins, without the @. */
  assignees: string[];
  /** What the chat webhook expects. */
  format: "slack" | "teams";
}

/** totango.yaml with its defaults filled in. Paths are as seen from the current folder. */
export interface Config {
  /** Where the config is, or would be: the file is optional. */
  file: string;
  tenant: TenantConfig;
  users: string;
  state: { file: string; branch?: string };
  safety: Safety;
  ignore: string[];
  timezone: string;
  roles: Map<string, Fields>;
  policy: Policy;
  import: ImportConfig;
  alerts: AlertsConfig;
}

/** What stands for a URL in the sandbox's state, since its port changes with every run. */
export const SANDBOX_TENANT = "sandbox";

export type Credentials =
  | { variable: "TOTANGO_APP_TOKEN" | "TOTANGO_ACCESS_TOKEN"; token: string }
  | { variable: "TOTANGO_USERNAME"; userName: string; password: string };
