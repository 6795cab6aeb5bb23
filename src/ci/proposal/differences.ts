// How access would differ if a branch that someone has edited were merged, and not what its job proposes today.
import { type DesiredUser, type DesiredUsers, isLeaving, startsLater } from "../../core/model/user.ts";

/** The people in four commits. */
export interface Versions {
  /** Where the branch left the default branch. */
  fork: DesiredUsers;
  branch: DesiredUsers;
  /** The default branch as it is now. */
  base: DesiredUsers;
  wanted: DesiredUsers;
}

export interface AccessDifference {
  userName: string;
  onBranch: string;
  wanted: string;
}

function accessIn(user: DesiredUser | undefined, today: string) {
  return {
    isOut: !user || isLeaving(user, today),
    firstDay: user && startsLater(user, today) ? user.startsOn : undefined,
    lastDay: user?.endsOn,
    leave: user?.away && user.away.until >= today ? `${user.away.from} to ${user.away.until}` : undefined,
    isAdmin: user?.fields.isAdmin ?? false,
    adminUntil: user?.adminUntil,
  };
}

type Access = ReturnType<typeof accessIn>;

function describe({ isOut, firstDay, lastDay, leave, isAdmin, adminUntil }: Access): string {
  if (isOut) return "no access";
  const facts = [
    firstDay && `first day ${firstDay}`,
    lastDay && `last day ${lastDay}`,
    leave && `away from ${leave}`,
    isAdmin && (adminUntil ? `admin until ${adminUntil}` : "admin"),
  ];
  return ["access", ...facts].filter(Boolean).join(", ");
}

/** As git merges: what the branch did not change comes from the default branch. */
function merged(fork: Access, branch: Access, base: Access): Access {
  const changes = Object.entries(branch).filter(([key, value]) => value !== fork[key as keyof Access]);
  return { ...base, ...Object.fromEntries(changes) };
}

export function accessDifferences({ fork, branch, base, wanted }: Versions, today: string): AccessDifference[] {
  const everyone = new Set([...branch.keys(), ...base.keys(), ...wanted.keys()]);
  const compared = [...everyone].sort().map((userName) => {
    const access = (users: DesiredUsers) => accessIn(users.get(userName), today);
    const onBranch = describe(merged(access(fork), access(branch), access(base)));
    return { userName, onBranch, wanted: describe(access(wanted)) };
  });
  return compared.filter((difference) => difference.onBranch !== difference.wanted);
}
