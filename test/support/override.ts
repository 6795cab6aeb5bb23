/** Sets keys of an object, and returns a function that puts them back. */
export function override(target, values) {
  const before = Object.fromEntries(Object.keys(values).map((key) => [key, target[key]]));
  Object.assign(target, values);
  return () => void Object.assign(target, before);
}
