// What the three rules say about a company, written without the product's code. A person is known by their number.
const earliest = (...days) => days.filter(Boolean).sort()[0];

export const daysAfter = (day, days) => new Date(Date.parse(day) + days * 86_400_000).toISOString().slice(0, 10);

/** `hr` is what HR's system says. `file` is what the default branch says, with each author's part by itself. */
export function newPerson(id) {
  const address = `p${id}@example.com`;
  return { id, hr: { address, isTerminated: false, lastDay: undefined, dept: "CS", row: "normal" }, file: undefined };
}

export const newFile = (address) => ({ address, oldAddresses: [], person: {}, review: {}, list: {} });

const isOver = ({ isOff, lastDay }, today) => Boolean(isOff || lastDay < today);
const lastDayOf = ({ person, list }) => earliest(person.lastDay, list.lastDay);
const isOutByOthers = (file, today) => file.isDeleted || isOver(file.person, today) || isOver(file.review, today);

export const isOut = (file, today) => !file || isOutByOthers(file, today) || isOver(file.list, today);
export const isAway = ({ away }, today) => Boolean(away && away.from <= today && today <= away.until);
export const hasLeftHr = ({ hr }, today) => hr.isTerminated || hr.lastDay < today;

/** As a merge would leave it: "out", or their address and last day. */
export const accessOf = (file, today) => (isOut(file, today) ? "out" : `${file.address} until ${lastDayOf(file)}`);

export function rowOf(person, today) {
  const { id, hr } = person;
  const hasLeft = hasLeftHr(person, today);
  if (hr.row === "dropped") return undefined;
  const address = hasLeft ? ({ blank: "", renamed: `old.${hr.address}` }[hr.row] ?? hr.address) : hr.address;
  return { address, id, hasLeft, lastDay: hr.lastDay, dept: hr.dept };
}

/** A person who runs `offboard` takes over whatever ends the access. */
export function offboarded(file, lastDay, today) {
  const shown = { isOff: file.person.isOff || file.review.isOff || file.list.isOff, lastDay: lastDayOf(file) };
  const asked = lastDay ? { lastDay } : { isOff: true };
  return { ...file, person: { ...shown, ...(isOut(file, today) ? {} : asked) }, review: {}, list: {} };
}

/** What a person has decided already stays theirs alone. */
function withList(file, { isOff, lastDay }) {
  const isSooner = lastDay && !(file.person.lastDay <= lastDay);
  return { ...file, list: { isOff: isOff && !file.person.isOff, lastDay: isSooner ? lastDay : undefined } };
}

function withOwnRow(file, row, today) {
  const isWanted = row.dept === "CS";
  if (row.hasLeft) return { file: withList(file, { isOff: true, lastDay: row.lastDay ?? file.list.lastDay }) };
  const employed = withList(file, { lastDay: row.lastDay });
  if (!isOut(file, today)) return { file: employed, isInDoubt: !isWanted };
  if (!isWanted) return { file };
  if (isOutByOthers(file, today) && isOver(file.list, today)) return { file, isNamed: true };
  return { file: employed, isNamed: isOver(file.person, today) };
}

function outcomeOf(file, row, today) {
  const mayBeAdded = row && !row.hasLeft && row.dept === "CS";
  if (!file) return { file: mayBeAdded ? withList(newFile(row.address), row) : undefined };
  if (!row) return { file, isInDoubt: true };
  const isKnown = [file.address, ...file.oldAddresses].includes(row.address);
  if (file.isDeleted) return { file, isNamed: mayBeAdded };
  if (row.address === file.address) return withOwnRow(file, row, today);
  const hasAccess = !isOut(file, today);
  if (row.hasLeft) return { file, isNamed: hasAccess };
  if (isKnown) {
    const endsSooner = row.lastDay && !(lastDayOf(file) <= row.lastDay);
    return endsSooner ? { file, isNamed: hasAccess } : withOwnRow(file, row, today);
  }
  if (!hasAccess || !mayBeAdded) return { file, isNamed: hasAccess || mayBeAdded };
  return withOwnRow(moved(file, row.address), row, today);
}

export const moved = (file, address) => ({ ...file, address, oldAddresses: [...file.oldAddresses, file.address] });

/** The file as this week's pull request should leave it, and whether the issue should name them. */
export function expectedFor(person, today) {
  const { file, isNamed, isInDoubt } = outcomeOf(person.file, rowOf(person, today), today);
  const hasAccessSoon =
    !isOut(person.file, today) && !(isAway(person.file, today) && person.file.away.until > daysAfter(today, 14));
  return { file, isNamed: Boolean(isNamed || (isInDoubt && hasAccessSoon)) };
}
