// Bugs to plant in the source, one at a time, to show that the simulation would catch them.

export const BUGS = {
  "startsOn is ignored": {
    file: "src/core/plan/changes.ts",
    from: "if (!hasToday(state.grants.get(userName)?.access, today)) continue;",
    to: "if (state.grants.get(userName)?.access.ended) continue;",
    breaks: 'the files say "later"',
  },
  "a reactivation keeps old admin rights": {
    file: "src/core/apply/decide/decide.ts",
    from: "{ isAdmin: false, ...values, isActive: true }",
    to: "{ ...values, isActive: true }",
    breaks: "became an active admin",
  },
  "a leaver who is enabled by hand stays in": {
    file: "src/core/plan/take-backs.ts",
    from: "return isActive || live.flagsDisagree ?",
    to: "return false ?",
    breaks: "still has access",
  },
  "admin rights that are given back by hand stay": {
    file: "src/core/plan/take-backs.ts",
    from: "isAdmin && mayLogIn && !isCovered",
    to: "false",
    breaks: "is still an admin",
  },
  "admin rights that no file names are taken away": {
    file: "src/core/plan/take-backs.ts",
    from: 'grant.admin?.ended ? "isAdmin" : undefined',
    to: 'grant.admin?.ended || (!grant.admin && recorded?.isActive && !recorded.progress) ? "isAdmin" : undefined',
    breaks: "lost admin rights that no file names",
  },
  "an old address that never had a file is deactivated": {
    file: "src/core/plan/changes.ts",
    from: "mayBeActive(recorded) : wasManaged(grant, recorded)",
    to: "mayBeActive(recorded) : true",
    breaks: "is not managed",
  },
  "a replace drops teams that no file names": {
    file: "src/core/apply/decide/replacement.ts",
    from: "if (value !== undefined) setField",
    to: 'if (value !== undefined && field !== "teams") setField',
    breaks: "erased the teams",
  },
  "--refresh gives admin rights back": {
    file: "src/core/plan/refresh.ts",
    from: "!user?.fields.isAdmin || others.length === fields.length",
    to: "true",
    breaks: "--refresh made",
  },
  "a blocked removal is carried out": {
    file: "src/core/grants/limits.ts",
    from: "for (const userName of leavers) verdict.refused.add(userName);",
    to: "",
    breaks: "deactivated over the limit",
  },
  "the limits leave out those who were to go anyway": {
    file: "src/core/grants/limits.ts",
    from: "lossesOn.get(day) ?? losses",
    to: "losses",
    breaks: "The removal limits",
  },
  "the limits leave out last days that are still to come": {
    file: "src/core/grants/limits.ts",
    from: "until ? { userName, day: dayAfter(until)",
    to: "false ? { userName, day: dayAfter(until)",
    breaks: "The removal limits",
  },
  "a last day waits for its file to be mended": {
    file: "src/core/grants/judge.ts",
    from: "const authorizations = finish(shrunk.authorizations);",
    to: `const authorizations = finish(shrunk.authorizations);
      for (const name of files.unreadable)
        if (authorizations.grants.get(name)?.access.ended?.cause === "ended")
          authorizations.grants = new Map(authorizations.grants).set(name, { access: { days: [{}] } });`,
    breaks: "What has ended",
  },
  "one unreadable file delays every removal": {
    file: "src/core/grants/shrink.ts",
    from: "if (isFrozen(userName, step, draft)) continue;",
    to: "if (isFrozen(userName, step, draft) || step.files.hasUnreadable) continue;",
    breaks: "What has ended",
  },
  "an account keeps its teams for a new file": {
    file: "src/core/apply/decide/decide.ts",
    from: "!switchesOn || !facts.hasNewFile",
    to: "true",
    breaks: "has a new file, and kept the team",
  },
  "a grant that ends with no write is not in history": {
    file: "src/core/apply/ledger.ts",
    from: "[...ended, ...grown]",
    to: "[...grown]",
    breaks: "history lacks the end",
  },
  "a failed read counts as `reads: false`": {
    file: "src/core/apply/observe.ts",
    from: "if (isWriteOnly) return",
    to: "if (true) return",
    breaks: "A right is given once",
  },
  "a run is green while rights are hidden": {
    file: "src/core/workspace/accounts.ts",
    from: "hidden.length > 0 ?",
    to: "false ?",
    breaks: "after a green run",
  },
  "every edit resends isActive: true": {
    file: "src/core/apply/decide/decide.ts",
    from: "const fields = { ...values };",
    to: "const fields = { ...values, isActive: true };",
    breaks: "was activated",
  },
  "history drops plain patches": {
    file: "src/core/apply/ledger.ts",
    from: "ledger.history.push(historyEntry);",
    to: 'if (change.action !== "patch" || change.reactivates) ledger.history.push(historyEntry);',
    breaks: "history lacks",
  },
  "a change of address deactivates the old account after a failed create": {
    file: "src/core/apply/address-change.ts",
    from: "if (!movedTo) return undefined;",
    to: "return undefined;",
    breaks: "was deactivated before",
  },
  "a leave of absence forgets a lock-out": {
    file: "src/core/apply/decide/activation.ts",
    from: "ifDisabledBeforeLeave(observed, facts) ??",
    to: "",
    breaks: "before their leave",
  },
  "nobody comes back from a leave of absence": {
    file: "src/core/apply/decide/activation.ts",
    from: 'if (accountStatusOf(observed) !== "disabled") return undefined;',
    to: "",
    breaks: "did not come back",
  },
  "a patch overwrites in silence": {
    file: "src/core/apply/write/note-overwritten.ts",
    from: "if (overwritten.length === 0) return;",
    to: 'if (overwritten.length === 0 || decision.write.call === "patch") return;',
    breaks: "overwritten in silence",
  },
  "a failed deactivation is reported as done": {
    file: "src/core/apply/verify/judge.ts",
    from: "if (fields.isActive === false) return done(",
    to: "if (fields.isActive === false || !isAccepted) return done(",
    breaks: "is reported as deactivated",
  },
};

/** A Vite plugin that plants the named bug as the file is loaded. */
export function plant(name, bugs = BUGS) {
  const bug = bugs[name];
  return {
    name: "plant",
    enforce: "pre",
    transform(source, path) {
      if (!bug || !path.endsWith(bug.file)) return undefined;
      if (!source.includes(bug.from)) throw new Error(`${bug.file} no longer has the line to plant this bug in`);
      return source.replace(bug.from, bug.to);
    },
  };
}
