// How the model compares accounts.

export const FIELDS = ["title", "givenName", "familyName", "externalId", "license", "teams", "managerEmail", "isAdmin"];

export const normalized = (value) =>
  String(value ?? "")
    .toLowerCase()
    .replaceAll("&amp;", "&");

export const isSame = (a, b) => normalized(a) === normalized(b);

export const changedFields = (before, after) =>
  [...FIELDS, "isActive"].filter((field) => !isSame(before?.[field], after?.[field]));

export const isActiveAdmin = (account) => Boolean(account?.isActive && account.isAdmin);

/** Whether an apply can read a field of a listed account. */
export function isVisible({ sandbox: { quirks }, settings }, field) {
  const isInExtension = ["license", "teams", "managerEmail", "isAdmin", "isActive"].includes(field);
  const isLeftOut = quirks.hides.includes(field) || (isInExtension && !quirks.listsExtension && !quirks.readsOne);
  const isUnreadable = field === "teams" && quirks.showsTeamsAs === "keyed";
  return quirks.reads && settings.reads !== false && !isLeftOut && !isUnreadable;
}
