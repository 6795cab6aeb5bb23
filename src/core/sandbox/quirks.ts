/** Ways in which tenants differ. All but `prefix` can be changed while the sandbox runs. */
export interface Quirks {
  /** Which write bodies it takes. */
  dialect: "totango" | "rfc7644" | "both";
  /** An update in the other dialect is answered with 204 and has no effect, instead of being refused. */
  ignoresOtherDialect: boolean;
  /** Accounts show an id, and a standard call must name them by it. */
  showsIds: boolean;

  /** False leaves only what the 2019 description specifies. */
  reads: boolean;
  /** Whether there is a GET for one user. */
  readsOne: boolean;
  pageSize: number;
  /** A list that asks for more than this is refused. */
  largestCount?: number;
  listsDisabled: boolean;
  /** False leaves Totango's attributes out of lists and filters. */
  listsExtension: boolean;
  /** Attributes that reads leave out. */
  hides: string[];
  /** `groups` is the core attribute. `keyed` is a shape of its own, `{ "EMEA": true }`, which writes may use too. */
  showsTeamsAs: "teams" | "groups" | "keyed";
  /** Replies spell attribute names with a capital: `IsActive`. */
  capitalises: boolean;
  /** Accounts also show a core `active`, which Totango's dialect sets on a create and never afterwards. */
  secondFlag: boolean;

  /** A patch that carries the extension replaces all of it, except that `isActive` stays unless it is sent. */
  patchReplacesExtension: boolean;
  /** A patch adds to the licences and teams that are there. */
  patchAppends: boolean;
  /** A replace keeps what it does not name. Only a standard body can say `null`. */
  replaceKeepsOmitted: boolean;
  /** A deactivation takes away the licence, the teams and the manager. */
  clearsOnDeactivation: boolean;
  /** Names, titles and teams are stored with HTML escapes and straight quotes, and titles in capitals. */
  respells: boolean;
  /** Any other team is dropped without a word. */
  knownTeams?: string[];
  /** A longer title is cut short without a word. */
  longestTitle?: number;

  licenses: string[];
  /** How many active accounts may hold each licence. */
  seats: Record<string, number>;
  /** Documented switch. */
  uniqueExternalIds: boolean;
  /** Assumed of Totango. Off by default, since the real manager may well be an account that no file declares. */
  managersMustExist: boolean;
  refusesCycles: boolean;

  /** What stands before every path, such as `/t01/on`. */
  prefix: string;
  /** Calls get 503 with Retry-After for this long, counted from the first one that meets it. */
  busyForMs: number;
  /** How far its clock is ahead. If set, it gives waits as moments on that clock. */
  clockAheadMs?: number;
  /** Over HTTP, replies are compressed, whether or not that was asked for. */
  compresses: boolean;
  needsUserAgent: boolean;
}

export const DEFAULT_TRAITS: Quirks = {
  dialect: "totango",
  ignoresOtherDialect: false,
  showsIds: false,
  reads: true,
  readsOne: false,
  pageSize: 100,
  listsDisabled: true,
  listsExtension: true,
  hides: [],
  showsTeamsAs: "teams",
  capitalises: false,
  secondFlag: false,
  patchReplacesExtension: false,
  patchAppends: false,
  replaceKeepsOmitted: false,
  clearsOnDeactivation: false,
  respells: false,
  licenses: ["spark", "zoe"],
  seats: {},
  uniqueExternalIds: false,
  managersMustExist: false,
  refusesCycles: false,
  prefix: "",
  busyForMs: 0,
  compresses: false,
  needsUserAgent: false,
};
