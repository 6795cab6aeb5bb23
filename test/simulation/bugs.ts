// Bugs to plant in the source, one at a time, to show that the simulation would catch them.

export const BUGS = {
  "every edit resends isActive: true": {
    file: "src/core/apply/decide/decide.ts",
    from: "const fields = { ...values };",
    to: "const fields = { ...values, isActive: true };",
    breaks: "Access is given once",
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
  "startsOn is ignored": {
    file: "src/core/plan/changes.ts",
    from: "change && startsLater(user, today) && activates(change) ? undefined : change",
    to: "change",
    breaks: 'the files say "later"',
  },
  "a leave of absence forgets a lock-out": {
    file: "src/core/apply/decide/activation.ts",
    from: "ifDisabledBeforeLeave(facts) ??",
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
