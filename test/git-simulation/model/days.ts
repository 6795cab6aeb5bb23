// A set of days in March 2027, as one bit for each. No date in a history reaches the last, so that one means "for ever".
// Nothing in this folder imports the product.
export const NEVER = 0;
export const ALWAYS = 2 ** 30 - 2;

export const dayOf = (date) => Math.max(0, (Date.parse(date) - Date.parse("2027-02-28")) / 86_400_000);
export const only = (day) => 1 << day;
export const from = (day) => ALWAYS & ~(only(day) - 1);
export const until = (day) => ALWAYS & ~from(day + 1);
export const has = (days, day) => (days & only(day)) !== NEVER;
export const covers = (days, others) => (others & ~days) === NEVER;
export const listed = (days) => Array.from({ length: 30 }, (_, day) => day).filter((day) => has(days, day));

/** The days on which an account that is on now would be switched off. */
export const lossesIn = (days, today) => from(today) & ~days & ((days << 1) | only(today));
