/** Ways in which tenants differ. All but `prefix` can be changed while the sandbox runs. */
export const DEFAULT_QUIRKS = {
  /** Which write bodies it takes. */
  dialect: "totango" as "totango" | "rfc7644" | "both",
  /** An update in the other dialect is answered with 204 and has no effect, instead of being refused. */
  ignoresOtherDialect: false,
  /** Accounts show an id, and a standard call must name them by it. */
  showsIds: false,

  /** False leaves only what the 2019 description specifies. */
  reads: true,
  /** Whether there is a GET for one user. */
  readsOne: false,
  pageSize: 100,
  /** A list that asks for more than this is refused. */
  largestCount: undefined as number | undefined,
  listsDisabled: true,
  /** False leaves Totango's attributes out of lists and filters. */
  listsExtension: true,
  /** Attributes that reads leave out. */
  hides: [] as string[],
  /** `groups` is the core attribute. `keyed` is a shape of its own, `{ "EMEA": true }`, which writes may use too. */
  showsTeamsAs: "teams" as "teams" | "groups" | "keyed",
  /** Replies spell attribute names with a capital: `IsActive`. */
  capitalises: false,
  /** Accounts also show a core `active`, which Totango's dialect sets on a create and never afterwards. */
  secondFlag: false,

  /** A patch that carries the extension replaces all of it, except that `isActive` stays unless it is sent. */
  patchReplacesExtension: false,
  /** A patch adds to the licences and teams that are there. */
  patchAppends: false,
  /** A replace keeps what it does not name. Only a standard body can say `null`. */
  replaceKeepsOmitted: false,
  /** A deactivation takes away the licence, the teams and the manager. */
  clearsOnDeactivation: false,
  /** Names, titles and teams are stored with HTML escapes and straight quotes, and titles in capitals. */
  respells: false,
  /** Any other team is dropped without a word. */
  knownTeams: undefined as string[] | undefined,
  /** A longer title is cut short without a word. */
  longestTitle: undefined as number | undefined,

  licenses: ["spark", "zoe"],
  /** How many active accounts may hold each licence. */
  seats: {} as Record<string, number>,
  /** Documented switch. */
  uniqueExternalIds: false,
  /** Assumed of Totango. Off by default, since the real manager may well be an account that no file declares. */
  managersMustExist: false,
  refusesCycles: false,

  /** What stands before every path, such as `/t01/on`. */
  prefix: "",
  /** Calls get 503 with Retry-After for this long, counted from the first one that meets it. */
  busyForMs: 0,
  /** How far its clock is ahead. If set, it gives waits as moments on that clock. */
  clockAheadMs: undefined as number | undefined,
  /** Over HTTP, replies are compressed, whether or not that was asked for. */
  compresses: false,
  needsUserAgent: false,
};

export type Quirks = typeof DEFAULT_QUIRKS;
